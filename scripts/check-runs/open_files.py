"""Opens the files of `run` and embeddings.safetensors in the current folder, and compares them."""
import csv
import json

import numpy as np
from safetensors import safe_open
from safetensors.numpy import load_file

embeddings = np.load("run/embeddings.npy", allow_pickle=False)
assert embeddings.dtype == np.float32 and embeddings.shape == (1500, 8)

with open("run/embeddings.csv", encoding="utf-8-sig", newline="") as file:
    _, *rows = csv.reader(file)
assert np.array_equal(np.array([row[1:] for row in rows], dtype=np.float32), embeddings)

stored = load_file("embeddings.safetensors")
assert np.array_equal(stored["embeddings"], embeddings)
assert json.loads(stored["ids"].tobytes()) == [row[0] for row in rows]

checkpoint = load_file("run/checkpoint.safetensors")
assert checkpoint["online.layers.0.project.weight"].shape == (1000, 16)
losses = np.loadtxt("run/losses.csv", delimiter=",", skiprows=1)[:, 2]
assert np.array_equal(checkpoint["#losses.0"], losses)
with safe_open("run/checkpoint.safetensors", "np") as file:
    assert json.loads(file.metadata()["arcgrad"])["version"] == 2

print(f"NumPy {np.__version__} and safetensors read the embeddings and {len(checkpoint)} tensors.")
