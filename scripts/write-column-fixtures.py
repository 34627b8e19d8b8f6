"""Records scikit-learn's ridge and logistic fits and scores for test/eval/columns.test.ts."""

import json
from pathlib import Path

import numpy as np
from sklearn import metrics
from sklearn.linear_model import LogisticRegression, Ridge

ROWS, STRENGTH = 40, 0.5
random = np.random.default_rng(0)
inputs = random.normal(size=(ROWS, 4)).round(3)


def with_gaps(values):
    return np.where(random.random(values.shape) < 0.15, np.nan, values)


def listed(values):
    return [[None if np.isnan(cell) else float(cell) for cell in row] for row in values]


def fit_quantities():
    truth = with_gaps((inputs @ random.normal(size=(4, 1)) + random.normal(2, 1, (ROWS, 1))).round(3))
    known = ~np.isnan(truth[:, 0])
    outputs = Ridge(alpha=STRENGTH).fit(inputs[known], truth[known, 0]).predict(inputs).round(5)
    pair = truth[known, 0], outputs[known]
    return {
        "truth": listed(truth),
        "outputs": listed(outputs[:, None]),
        "RMSE": metrics.root_mean_squared_error(*pair),
        "MAE": metrics.mean_absolute_error(*pair),
        "R2": metrics.r2_score(*pair),
    }


def fit_marks():
    full = (inputs @ random.normal(size=(4, 3)) + random.normal(size=(ROWS, 3)) > 0.5).astype(float)
    truth = with_gaps(full)
    outputs, areas = np.zeros_like(full), []
    for label, column in enumerate(truth.T):
        known = ~np.isnan(column)
        model = LogisticRegression(C=1 / STRENGTH, tol=1e-10).fit(inputs[known], column[known])
        outputs[:, label] = model.decision_function(inputs).round(5)
        areas.append(metrics.roc_auc_score(column[known], outputs[known, label]))
    ranks = (-outputs).argsort(1).argsort(1)
    by_counts = ranks < full.sum(1, keepdims=True)
    return {
        "marks": {"truth": listed(truth), "outputs": listed(outputs), "AUC": 100 * np.mean(areas)},
        "full": {
            "truth": listed(full),
            "microF1": 100 * metrics.f1_score(full, outputs >= 0, average="micro"),
            "macroF1": 100 * metrics.f1_score(full, outputs >= 0, average="macro"),
            "byCounts": 100 * metrics.f1_score(full, by_counts, average="micro"),
        },
    }


recorded = {"inputs": listed(inputs), "strength": STRENGTH, "quantities": fit_quantities()}
path = Path(__file__).parent.parent / "test/eval/fixtures/columns.json"
path.write_text(json.dumps({**recorded, **fit_marks()}) + "\n")
