"""Writes scikit-learn's and NumPy's values on small problems, for the tests in test/eval.

    python scripts/write-metric-fixtures.py      (needs numpy and scikit-learn)
"""

import json
from pathlib import Path

import numpy as np
import sklearn
from sklearn import metrics
from sklearn.cluster import KMeans
from sklearn.svm import SVC, LinearSVC

FIXTURE = Path(__file__).resolve().parent.parent / "test" / "eval" / "fixtures" / "metrics.json"
COSTS = [10.0**exponent for exponent in range(-3, 4)]
random = np.random.default_rng(0)


def ranking(digits):
    """Few digits give many ties."""
    positive, negative = random.normal(1, 1, 40).round(digits), random.normal(0, 1, 55).round(digits)
    truth, scores = [1] * 40 + [0] * 55, np.concatenate([positive, negative])
    return {
        "positive": positive.tolist(),
        "negative": negative.tolist(),
        "auc": 100 * metrics.roc_auc_score(truth, scores),
        "ap": 100 * metrics.average_precision_score(truth, scores),
    }


def partition(labels, clusters):
    return {
        "labels": labels.tolist(),
        "clusters": clusters.tolist(),
        "nmi": 100 * metrics.normalized_mutual_info_score(labels, clusters),
        "homogeneity": 100 * metrics.homogeneity_score(labels, clusters),
        "macroF1": 100 * metrics.f1_score(labels, clusters, average="macro"),
    }


def svm(classes, train_size=100):
    labels = random.integers(classes, size=200)
    points = (3 + random.normal(size=(classes, 5))[labels] + random.normal(size=(200, 5))).round(2)
    models = {
        "rbf": lambda cost: SVC(C=cost, gamma=1 / (5 * points.var())),
        # A large constant input all but frees the intercept from the penalty.
        "linear": lambda cost: LinearSVC(C=cost, dual=False, intercept_scaling=300, tol=1e-12),
    }
    inputs = points - points.mean(0)

    def predict(kernel, cost):
        model = models[kernel](cost).fit(inputs[:train_size], labels[:train_size])
        return "".join(map(str, model.predict(inputs[train_size:])))

    return {
        "values": points.ravel().tolist(),
        "labels": labels.tolist(),
        "trainSize": train_size,
        "predictions": {kernel: [predict(kernel, cost) for cost in COSTS] for kernel in models},
        "inertia": KMeans(classes, n_init=20, tol=0, random_state=0).fit(points).inertia_,
    }


def spectrum(size):
    matrix = random.integers(-9, 10, (size, size))
    matrix = matrix + matrix.T
    return {"matrix": matrix.ravel().tolist(), "values": np.linalg.eigvalsh(matrix).tolist()}


classes = random.integers(4, size=60)
noisy = np.where(random.random(60) < 0.6, classes, random.integers(5, size=60))
fixture = {
    "scikitLearn": sklearn.__version__,
    "costs": COSTS,
    "rankings": [ranking(0), ranking(3)],
    "partitions": [partition(classes, noisy), partition(classes, 0 * classes)],
    "svms": [svm(2), svm(3)],
    "spectrum": spectrum(12),
}
FIXTURE.write_text(json.dumps(fixture, separators=(",", ":")) + "\n")
