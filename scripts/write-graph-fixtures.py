"""Writes test/formats/graphs/fixtures: one attributed graph, in each way that networkx saves it.

Needs numpy and networkx. test/formats/graphs/networkx.test.ts says what is in the graph.
"""

import datetime
import io
import json
import os
import pickle
import zipfile
from pathlib import Path

import networkx as nx
import numpy as np

NAMES = ["ann", "bob", "cyd lee", "dee", "eli", "zoë"]
ENDS = [(0, 1), (0, 2), (1, 2), (2, 3), (3, 4), (4, 5)]
WEIGHT = [1.5, 2.0, 0.5, 1.0, 3.0, 2.5]
AGE = [31, 45, 27, 52, 38, 29]

os.chdir(Path(__file__).parent.parent / "test/formats/graphs/fixtures")


def graph(kind=nx.Graph, name=str, number=lambda value: value):
    g = kind()
    for k, node in enumerate(NAMES):
        g.add_node(name(node), age=number(AGE[k]), club="ab"[k // 3])
    for k, (a, b) in enumerate(ENDS):
        relation = ["road", "rail"][k % 2]
        g.add_edge(name(NAMES[a]), name(NAMES[b]), weight=number(WEIGHT[k]), km=k * k, relation=relation)
    return g


def with_views(g):
    """A graph keeps each view that was asked for, and so pickles it."""
    for view in ["nodes", "edges", "degree", "adj", "in_edges", "in_degree", "pred", "succ"]:
        getattr(g, view, None)
    g.graph.update(made=datetime.date(2024, 1, 2), tags={"x"}, frozen=frozenset([1]))
    return g


def dump(name, value, protocol=4):
    Path(name).write_bytes(pickle.dumps(value, protocol))


nx.write_graphml(graph(), "same.graphml")
nx.write_gml(graph(nx.MultiGraph), "same.gml")
for layout in ["node_link", "adjacency", "cytoscape"]:
    Path(f"same-{layout}.json").write_text(json.dumps(getattr(nx, f"{layout}_data")(graph())))
dump("same-views.pkl", with_views(graph()))
dump("same-multi.pkl", with_views(graph(nx.MultiDiGraph)), 3)
for protocol in [2, 5]:
    dump(f"same-numpy-{protocol}.pkl", graph(name=np.str_, number=np.float32), protocol)

grid = nx.grid_2d_graph(2, 2)
Path("grid-cytoscape.json").write_text(json.dumps(nx.cytoscape_data(grid)))
ids = np.array([2**60, 2**60 + 1, 7])
lists = [grid, nx.DiGraph([(0, 1)]), nx.Graph([(ids[0], ids[1]), (ids[1], ids[2])]), nx.Graph([(2**60, 2**60 + 1)])]
dump("list.pkl", [with_views(g) for g in lists])
dump("view.pkl", graph().subgraph(NAMES[:2]))

vectors = nx.path_graph(3)
for node in vectors:
    vectors.nodes[node].update(x=np.array([node, 2.5]), body={"mass": node + 4})
dump("vectors.pkl", vectors, 5)

sides = nx.complete_bipartite_graph(2, 3)
nx.write_graphml(sides, "sides.graphml")
nx.write_gml(sides, "sides.gml")
dump("sides.pkl", sides)

# With these limits zipfile writes the zip64 records that it keeps for large archives.
zipfile.ZIP64_LIMIT = zipfile.ZIP_FILECOUNT_LIMIT = 0
with zipfile.ZipFile("zip64.npz", "w", zipfile.ZIP_DEFLATED) as archive:
    for name, array in {"edge_index": np.array(ENDS).T, "y": np.arange(6) // 3}.items():
        np.save(content := io.BytesIO(), array)
        archive.writestr(zipfile.ZipInfo(f"{name}.npy"), content.getvalue())
packed = bytearray(Path("zip64.npz").read_bytes())
packed[-14:-2] = b"\xff" * 12  # as writers that always use zip64 mark the counts, size and offset
Path("zip64.npz").write_bytes(packed)
