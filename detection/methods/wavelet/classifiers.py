"""The classifiers, fitted by their libraries and tuned on folds of patients."""

import warnings
from collections.abc import Iterator
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import StratifiedKFold
from sklearn.utils.validation import has_fit_parameter

from detection.methods.wavelet import forms
from detection.methods.wavelet.epochs import Array
from detection.methods.wavelet.extras import need

FOLDS = 5


class Classifier(NamedTuple):
    """`values` are tried for the setting `tuned`. In a tie the first, and plainest, wins."""

    title: str
    path: str
    tuned: str
    values: tuple[Any, ...]
    fixed: dict[str, Any] = {}

    def build(self, value: Any, seed: int) -> Any:
        module, _, name = self.path.rpartition(".")
        estimator = getattr(import_module(module), name)(**self.fixed, **{self.tuned: value})
        seeded = "random_state" in estimator.get_params()
        return estimator.set_params(random_state=seed % 2**31) if seeded else estimator


_FOREST = {"n_estimators": 100, "min_samples_leaf": 3}
CLASSIFIERS = {
    "lr": Classifier(
        "Logistic regression",
        "sklearn.linear_model.LogisticRegression",
        "C",
        (0.3, 1.0, 3.0, 10.0),
        {"max_iter": 500},
    ),
    "svm": Classifier("SVM", "sklearn.svm.SVC", "C", (0.3, 1.0, 10.0)),
    "knn": Classifier("k-NN", "sklearn.neighbors.KNeighborsClassifier", "n_neighbors", (45, 15, 5)),
    "tree": Classifier("Decision tree", "sklearn.tree.DecisionTreeClassifier", "max_depth", (3, 8)),
    "forest": Classifier(
        "Random forest", "sklearn.ensemble.RandomForestClassifier", "max_depth", (4, 10), _FOREST
    ),
    "extra": Classifier(
        "Extra trees", "sklearn.ensemble.ExtraTreesClassifier", "max_depth", (4, 10), _FOREST
    ),
    "boosting": Classifier(
        "Gradient boosting",
        "sklearn.ensemble.GradientBoostingClassifier",
        "max_depth",
        (2, 4),
        {"max_features": "sqrt", "init": "zero"},
    ),
    "ada": Classifier("AdaBoost", "sklearn.ensemble.AdaBoostClassifier", "n_estimators", (20, 50)),
    "xgboost": Classifier(
        "XGBoost",
        "xgboost.XGBClassifier",
        "max_depth",
        (2, 4),
        {"learning_rate": 0.1, "base_score": 0.5, "max_bin": 32, "n_jobs": 1},
    ),
    "mlp": Classifier(
        "MLP",
        "sklearn.neural_network.MLPClassifier",
        "alpha",
        (1.0, 0.01),
        {"hidden_layer_sizes": (32,), "max_iter": 100, "solver": "lbfgs"},
    ),
}


def tune(
    name: str, x: Array, ill: Array, patients: Array, seed: int
) -> tuple[forms.Arrays, dict[str, Any]]:
    """The classifier as arrays, and the setting that had the best AUC on patients left out."""
    need(name)
    classifier, folds = CLASSIFIERS[name], list(patient_folds(ill, patients, seed))

    def fitted(value: Any, rows: Array) -> forms.Arrays:
        estimator = classifier.build(value, seed)
        return fit(name, estimator, x[rows], ill[rows], balance(ill[rows], patients[rows]))

    def merit(value: Any) -> float:
        return sum(
            float(roc_auc_score(ill[out], forms.predict(name, fitted(value, ~out), x[out])))
            for out in folds
        )

    best = max(classifier.values, key=merit)
    return fitted(best, np.ones(len(x), bool)), {classifier.tuned: best}


def fit(name: str, estimator: Any, x: Array, ill: Array, weights: Array) -> forms.Arrays:
    weighted = {"sample_weight": weights} if has_fit_parameter(estimator, "sample_weight") else {}
    with warnings.catch_warnings():
        # The limit on iterations is meant: it bounds the time, and the folds judge the result.
        warnings.simplefilter("ignore", ConvergenceWarning)
        estimator.fit(x, ill.astype(int), **weighted)
    return forms.FORMS[name].pack(estimator, forms.Lesson(x, ill, weights))


def patient_folds(ill: Array, patients: Array, seed: int) -> Iterator[Array]:
    """For each fold, which rows it leaves out: whole patients, with both diagnoses."""
    names, first = np.unique(patients, return_index=True)
    count = min(FOLDS, int(ill[first].sum()), int((~ill[first]).sum()))
    splitter = StratifiedKFold(count, shuffle=True, random_state=seed % 2**31)
    for _, out in splitter.split(names, ill[first]):
        yield np.isin(patients, names[out])


def balance(ill: Array, patients: Array) -> Array:
    """Weights by which both diagnoses count alike, and so do the patients within each."""
    _, whose, counts = np.unique(patients, return_inverse=True, return_counts=True)
    weights = 1 / counts[whose]
    totals = np.where(ill, weights[ill].sum(), weights[~ill].sum())
    balanced: Array = weights / totals * len(ill) / 2
    return balanced
