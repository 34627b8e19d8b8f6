"""time_classical.py PEER_FOLDER EDGES: the seconds that the peer's FastRP and ProNE take, as JSON."""

import json
import sys
import time

sys.path.insert(0, sys.argv[1])
import quality

pairs, nodes, _, _ = quality.read_graph(sys.argv[2], None)
makers = quality.classical(quality.adjacency(pairs, nodes), None)
seconds = {}
for name in ("fastrp", "prone"):
    start = time.perf_counter()
    makers[name]()
    seconds[name] = time.perf_counter() - start
print(json.dumps(seconds))
