"""Writes what scikit-learn finds on small problems, for test/eval/probe.test.ts to compare with.

    python scripts/write-probe-fixtures.py      (needs numpy and scikit-learn)
"""

import json
from pathlib import Path

import numpy as np
import sklearn
from sklearn.linear_model import LogisticRegression
from sklearn.preprocessing import normalize

FIXTURES = Path(__file__).resolve().parent.parent / "test" / "eval" / "fixtures"
STRENGTHS = [2.0**exponent for exponent in range(10, -11, -2)]


def draw_problem(seed, rows, columns, shares, noise, offset):
    """Gaussian classes around a common offset, in rows of very different lengths."""
    random = np.random.default_rng(seed)
    labels = random.choice(len(shares), rows, p=shares)
    centres = random.normal(size=(len(shares), columns))
    points = offset + centres[labels] + noise * random.normal(size=(rows, columns))
    points = np.round(points * random.uniform(1, 20, (rows, 1))).astype(int)
    points[[0, -1]] = 0
    return points, labels


def fit(inputs, labels, train_size, strength):
    # For two classes scikit-learn fits one vector w. A softmax fits w / 2 and -w / 2, whose
    # penalty is half as large.
    scale = 2 if labels.max() == 1 else 1
    model = LogisticRegression(C=scale / strength, tol=1e-10, max_iter=100_000)
    model.fit(inputs[:train_size], labels[:train_size])
    return {"strength": strength, "predictions": "".join(map(str, model.predict(inputs)))}


def write(name, train_size, **problem):
    points, labels = draw_problem(**problem)
    inputs = normalize(points.astype(float))
    fixture = {
        "scikitLearn": sklearn.__version__,
        "trainSize": train_size,
        "columns": points.shape[1],
        "values": points.ravel().tolist(),
        "labels": labels.tolist(),
        "fits": [fit(inputs, labels, train_size, strength) for strength in STRENGTHS],
    }
    (FIXTURES / f"{name}.json").write_text(json.dumps(fixture, separators=(",", ":")) + "\n")


write("wide", 30, seed=1, rows=200, columns=40, shares=[0.2] * 5, noise=2.5, offset=0)
write("shifted", 100, seed=2, rows=300, columns=12, shares=[0.6, 0.3, 0.1], noise=2, offset=6)
write("binary", 80, seed=3, rows=280, columns=7, shares=[0.7, 0.3], noise=2, offset=1)
