"""Each classifier as plain arrays, and its probabilities from these. Models are never pickles."""

import json
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import expit

from detection.methods.wavelet.epochs import Array

Arrays = dict[str, Array]
DEEPEST = 32
_NODES = ("feature", "threshold", "left", "right", "value")


class Lesson(NamedTuple):
    """What an estimator was fitted to."""

    x: Array
    ill: Array
    weights: Array


class Form(NamedTuple):
    pack: Callable[[Any, Lesson], Arrays]
    predict: Callable[[Arrays, Array], Any]


def predict(name: str, arrays: Arrays, x: Array) -> Array:
    """The probability of epilepsy for each row."""
    return np.asarray(np.clip(FORMS[name].predict(arrays, x), 0, 1), dtype=float)


def _pack_svm(svm: Any, lesson: Lesson) -> Arrays:
    arrays = {"points": svm.support_vectors_, "weights": svm.dual_coef_[0], "bias": svm.intercept_}
    return arrays | {"gamma": np.array(1 / (lesson.x.shape[1] * lesson.x.var()))}


def _svm(arrays: Arrays, x: Array) -> Any:
    """An SVM has no probability of its own. This puts its margins at 0.12 and 0.88."""
    kernel = np.exp(-arrays["gamma"] * cdist(x, arrays["points"], "sqeuclidean"))
    return expit(2 * (kernel @ arrays["weights"] + arrays["bias"]))


def _pack_neighbours(knn: Any, lesson: Lesson) -> Arrays:
    count = np.array(min(knn.n_neighbors, len(lesson.x) // 2))
    return {"points": lesson.x, "ill": lesson.ill, "weights": lesson.weights, "count": count}


def _neighbours(arrays: Arrays, x: Array) -> Any:
    nearest = np.argsort(cdist(x, arrays["points"]), axis=1)[:, : int(arrays["count"])]
    return np.average(arrays["ill"][nearest], axis=1, weights=arrays["weights"][nearest])


def _pack_mlp(mlp: Any, lesson: Lesson) -> Arrays:
    names = ("hidden", "weights", "hidden_bias", "bias")
    return dict(zip(names, [*mlp.coefs_, *mlp.intercepts_], strict=True))


def _mlp(arrays: Arrays, x: Array) -> Any:
    hidden = np.maximum(x @ arrays["hidden"] + arrays["hidden_bias"], 0)
    return expit(hidden @ arrays["weights"] + arrays["bias"])[:, 0]


def _join(trees: Sequence[Iterable[Any]]) -> Arrays:
    """Trees, each as the columns `_NODES`, end to end. Children count from their tree's root."""
    columns = list(zip(*trees, strict=True))
    arrays = {name: np.concatenate(parts) for name, parts in zip(_NODES, columns, strict=True)}
    return arrays | {"roots": np.cumsum([0, *map(len, columns[0])])[:-1]}


def _nodes(estimator: Any, value: Callable[[Array], Array]) -> tuple[Array, ...]:
    tree = estimator.tree_
    children = tree.children_left, tree.children_right
    return np.maximum(tree.feature, 0), tree.threshold, *children, value(tree.value[:, 0, -1])


def _pack_forest(forest: Any, lesson: Lesson) -> Arrays:
    trees = getattr(forest, "estimators_", [forest])
    return _join([_nodes(tree, lambda share: share / len(trees)) for tree in trees])


def _pack_boosting(boosted: Any, lesson: Lesson) -> Arrays:
    rate = boosted.learning_rate
    return _join([_nodes(tree, lambda step: rate * step) for tree in boosted.estimators_[:, 0]])


def _pack_ada(ada: Any, lesson: Lesson) -> Arrays:
    def stump(tree: Any, say: float) -> tuple[Array, ...]:
        return _nodes(tree, lambda share: np.where(share > 0.5, say, -say))

    says = 2 * ada.estimator_weights_ / ada.estimator_weights_.sum()
    return _join(list(map(stump, ada.estimators_, says)))


def _pack_xgboost(boosted: Any, lesson: Lesson) -> Arrays:
    def nodes(tree: dict[str, Any]) -> tuple[Any, ...]:
        # A leaf keeps its value where a branch keeps its bound, and XGBoost goes left below that.
        bounds = np.array(tree["split_conditions"], np.float32)
        below = np.nextafter(bounds, np.float32(-np.inf))
        return tree["split_indices"], below, tree["left_children"], tree["right_children"], bounds

    stored = json.loads(boosted.get_booster().save_raw("json"))
    return _join([nodes(tree) for tree in stored["learner"]["gradient_booster"]["model"]["trees"]])


def _leaves(arrays: Arrays, x: Array) -> Any:
    """The sum of the leaves that each row reaches."""
    roots = arrays["roots"]
    at = np.tile(roots, (len(x), 1))
    for _ in range(DEEPEST):
        low = np.take_along_axis(x, arrays["feature"][at], 1) <= arrays["threshold"][at]
        child = np.where(low, arrays["left"][at], arrays["right"][at])
        if (child < 0).all():
            return arrays["value"][at].sum(1)
        at = np.where(child < 0, at, roots + child)
    raise ValueError(f"a tree is more than {DEEPEST} deep")


def _boosted(arrays: Arrays, x: Array) -> Any:
    return expit(_leaves(arrays, x))


FORMS = {
    "lr": Form(
        lambda lr, lesson: {"weights": lr.coef_[0], "bias": lr.intercept_},
        lambda arrays, x: expit(x @ arrays["weights"] + arrays["bias"]),
    ),
    "svm": Form(_pack_svm, _svm),
    "knn": Form(_pack_neighbours, _neighbours),
    "mlp": Form(_pack_mlp, _mlp),
    **dict.fromkeys(("tree", "forest", "extra"), Form(_pack_forest, _leaves)),
    "boosting": Form(_pack_boosting, _boosted),
    "ada": Form(_pack_ada, _boosted),
    "xgboost": Form(_pack_xgboost, _boosted),
}
