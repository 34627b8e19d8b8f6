"""The nearest rows by cosine, a block of rows at a time: python similar.py EMBEDDINGS.npy K OUT.csv"""

import sys

import numpy as np

BLOCK = 256

z, k = np.load(sys.argv[1]), int(sys.argv[2])
z /= np.maximum(np.linalg.norm(z, axis=1, keepdims=True), 1e-30)
with open(sys.argv[3], "w") as out:
    out.write("id,neighbour,score\n")
    for first in range(0, len(z), BLOCK):
        scores = z[first : first + BLOCK] @ z.T
        own = np.arange(len(scores))
        scores[own, first + own] = -np.inf
        best = np.argpartition(scores, -k, axis=1)[:, -k:]
        best = np.take_along_axis(best, np.argsort(-scores[own[:, None], best], axis=1), axis=1)
        columns = np.repeat(first + own, k), best.ravel(), scores[own[:, None], best].ravel()
        out.writelines(f"{a},{b},{s:.6f}\n" for a, b, s in zip(*(c.tolist() for c in columns)))

# On Linux, ru_maxrss starts from the peak of the parent process.
with open("/proc/self/status") as status:
    print(next(int(line.split()[1]) for line in status if line.startswith("VmHWM")) // 1024)
