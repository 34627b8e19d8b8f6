"""Writes test/formats/fixtures: one small graph, as each Python tool saves it.

Needs numpy, scipy, pandas, pyarrow, openpyxl, networkx, safetensors and torch.
test/formats/support.ts holds the same graph.
"""

import datetime
import decimal
import os
import shutil
import sqlite3
import tarfile
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import scipy.io
import scipy.sparse as sp
import torch
from pyarrow import feather, parquet
from safetensors.numpy import save_file

NAMES = ["ann", "bob", "cyd lee", "dee", "eli", "zoë"]
SOURCE, TARGET = [0, 0, 1, 2, 3, 4], [1, 2, 2, 3, 4, 5]
WEIGHT = [1.5, 2, 0.5, 1, 3, 2.5]
X = np.array([[1, 0, 0.5], [0, 2, 0], [3, 0, 0], [0, 0, 4], [5, 6, 0], [0, 0, 7.25]])
Y = np.array([0, 0, 0, 1, 1, 2])
SETS = np.array([[1, 0, 1], [1, 0, 0], [0, 1, 0], [0, 1, 1], [0, 0, 0], [0, 0, 1]])
A = sp.coo_matrix((WEIGHT, (SOURCE, TARGET)), shape=(6, 6))


def matrices():
    for layout in ["csr", "csc", "coo", "dia"]:
        sp.save_npz(f"a-{layout}.npz", A.asformat(layout))
    for layout in ["csr", "csc", "coo"]:
        sp.save_npz(f"x-{layout}.npz", sp.coo_array(X).asformat(layout))
    sp.save_npz("sets.npz", sp.csr_matrix(SETS))
    sp.save_npz("huge.npz", sp.coo_matrix(([1], ([0], [1])), shape=(2 * 10**9, 2 * 10**9)))
    np.save("a.npy", A.toarray())
    np.save("one-hot.npy", np.eye(3)[Y])
    np.savez("named.npz", adj=A.toarray(), features=X, labels=Y, names=NAMES)
    np.savez("pairs.npz", edges=np.array([SOURCE, TARGET]).T, x=X, y=SETS)
    np.savez("signs.npz", edge_index=[SOURCE, TARGET], y=[-1, 1, 1, -1, 1, 1])
    np.savez("gaps.npz", edge_index=[SOURCE, TARGET], y=[-100, 0, 0, 1, 1, -100])
    np.savez("words.npz", edge_index=[SOURCE, TARGET], features=X, labels=np.array(["x", "y", "z"])[Y])
    np.savez("prices.npz", edge_index=[SOURCE, TARGET], y=np.arange(10) ** 2 * 1000)
    np.savez_compressed("many.npz", edge_index=[[0], [1]], x=np.zeros(16_000_001, bool))
    edge_index = np.array([SOURCE, TARGET], np.int16)
    save_file({"edge_index": edge_index, "y": Y.astype(np.int8)}, "narrow.safetensors")
    scipy.io.mmwrite("a-dense.mtx", (A + A.T).toarray())
    scipy.io.mmwrite("a.mtx", A)
    scipy.io.mmwrite("x.mtx", sp.coo_matrix(X))
    scipy.io.mmwrite("x-dense.mtx", X)

    save = scipy.io.savemat
    save("deepwalk.mat", {"network": A, "group": sp.csc_matrix(SETS)}, do_compression=True)
    save("axy.mat", {"A": A.toarray(), "X": X, "Y": np.eye(3)[Y], "names": np.array(NAMES, object)})
    save("capitals.mat", {"Network": A, "Attributes": sp.csc_matrix(X.T), "Label": Y})
    save("struct.mat", {"Problem": {"title": "six", "A": A > 0, "aux": {"nodename": NAMES}}})
    save("two.mat", {"PAP": A, "PSP": A.T})
    save("v4.mat", {"A": A.toarray()}, format="4")


def tables():
    names = np.array(NAMES)
    edges = pd.DataFrame({"source": names[SOURCE], "target": names[TARGET], "weight": WEIGHT})
    nodes = pd.DataFrame({"id": NAMES, "a": X[:, 0], "b": X[:, 1], "c": X[:, 2], "class": Y})
    for codec in ["snappy", "gzip", "zstd", "brotli", "lz4", None]:
        edges.to_parquet(f"edges-{codec or 'plain'}.parquet".lower(), compression=codec)
    edges.to_parquet("edges-v2.parquet", data_page_version="2.0", row_group_size=4)
    for codec in ["lz4", "zstd", "uncompressed"]:
        edges.to_feather(f"edges-{codec}.feather", compression=codec, chunksize=4)
    table = pa.Table.from_pandas(edges.astype({"source": "category"}))
    with pa.ipc.new_stream("edges.arrows", table.schema) as stream:
        stream.write(table)
    edges.to_json("edges.jsonl", orient="records", lines=True)
    edges.to_excel("edges.xlsx", index=False)
    edges.to_excel("edges-lower.xlsx", startrow=3, startcol=2)
    with pd.ExcelWriter("book.xlsx") as book:
        nodes.to_excel(book, sheet_name="Nodes", index=False)
        edges.to_excel(book, sheet_name="Edges", index=False)
    with pd.ExcelWriter("years.xlsx") as book:
        edges[:2].to_excel(book, sheet_name="2023", index=False)
        edges.to_excel(book, sheet_name="2024", index=False)

    backwards = nodes[::-1]
    backwards.set_index("id").to_parquet("nodes.parquet")
    backwards.set_index("id").rename_axis(None).to_feather("nodes.feather")
    backwards.to_excel("nodes.xlsx", index=False)
    backwards.to_json("nodes.jsonl", orient="records", lines=True)
    vectors = pd.DataFrame({"id": NAMES, "x": list(X.astype(np.float32)), "class": Y})
    vectors.to_parquet("vectors.parquet")
    vectors.to_feather("vectors.feather")
    vectors.to_json("vectors.jsonl", orient="records", lines=True)

    long = pd.DataFrame({"source": np.array(SOURCE) + 2**62, "target": np.array(TARGET) + 2**62})
    long.to_parquet("long.parquet")
    long.to_feather("long.feather")
    long.to_json("long.jsonl", orient="records", lines=True)

    moment = datetime.datetime(2024, 2, 29, 12, 30)
    kinds = {"when": [moment, None], "day": [moment.date(), None], "yes": [True, False]}
    pd.DataFrame(kinds).to_excel("kinds.xlsx", index=False)
    kinds["share"] = pa.array([0.1, None], pa.float32())
    kinds["key"] = pa.array([decimal.Decimal(2**62 + 1), None], pa.decimal128(38, 0))
    kinds["tags"] = [["a", "b"], []]
    kinds["place"] = [{"x": 1, "y": 2}, None]
    parquet.write_table(pa.table(kinds), "kinds.parquet")
    feather.write_feather(pa.table(kinds), "kinds.feather")

    empty = pa.nulls(50_000_000)
    feather.write_feather(pa.table({"a": empty, "b": empty}), "huge.feather", chunksize=10**9)
    zeros = pa.table({"a": np.zeros(20_000_000, np.int8)})
    parquet.write_table(zeros, "huge.parquet", row_group_size=10**9, max_rows_per_page=10**9)


def graphs():
    graph = nx.Graph()
    for name, x, y in zip(NAMES, X.tolist(), Y.tolist()):
        graph.add_node(name, a=x[0], b=x[1], c=x[2], group=str(y))
    graph.add_weighted_edges_from((NAMES[s], NAMES[t], w) for s, t, w in zip(SOURCE, TARGET, WEIGHT))
    nx.write_gexf(graph, "graph.gexf")
    for _, fields in graph.nodes(data=True):
        fields.update({key: str(value) for key, value in fields.items()})
    nx.write_pajek(graph, "graph.net")


def foreign():
    tensors = {"edge_index": torch.tensor([SOURCE, TARGET])}
    torch.save(tensors, "new.pt")
    torch.save(tensors, "old.pt", _use_new_zipfile_serialization=False)
    with sqlite3.connect("graph.db") as database:
        database.execute("pragma page_size = 512")
        database.execute("create table edges (source, target)")
    with tarfile.open("graph.tar.gz", "w:gz") as archive:
        archive.addfile(tarfile.TarInfo("edges.csv"))


folder = Path(__file__).resolve().parent.parent / "test/formats/fixtures"
shutil.rmtree(folder, ignore_errors=True)
folder.mkdir()
os.chdir(folder)
for write in [matrices, tables, graphs, foreign]:
    write()
