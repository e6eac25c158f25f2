"""The rows of the study: each changes one thing about the method."""

from dataclasses import replace
from typing import NamedTuple

from detection.methods.wavelet.classifiers import CLASSIFIERS
from detection.methods.wavelet.epochs import EPOCH_S
from detection.methods.wavelet.recipe import MOMENTS, REGIONS, Recipe

GROUPS = {
    "classifiers": "Classifiers",
    "features": "Feature sets",
    "earlier": "Earlier methods",
    "regions": "Regions",
    "epochs": "Rest against photic",
    "csp": "Spatial patterns",
    "vote": "Vote length",
    "deep": "Deep networks",
}
VOTES = (1, 3, 5, 7, 9, 14)


class Variant(NamedTuple):
    group: str
    title: str
    recipe: Recipe


def variants(own: Recipe) -> list[Variant]:
    """`own` is the method's recipe, on the epochs that the recordings have."""
    both = ("coherence", *MOMENTS)
    classic = ("wave moments", "band energy")
    groups = {
        "classifiers": {
            one.title: replace(own, classifier=name)
            for name, one in CLASSIFIERS.items()
            if name != "mlp"  # It belongs to an earlier method.
        },
        "features": {
            "1: coherence": replace(own, families=("coherence",)),
            "2: wavelet moments, entropy": replace(own, families=MOMENTS),
            "3: sets 1 and 2": own,
            "4: set 3, CSP variance": replace(own, families=(*both, "csp variance")),
            "5: set 3, moments, band energy": replace(own, families=(*both, *classic)),
        },
        "earlier": {
            "CSP + SVM": replace(own, families=("csp variance",), classifier="svm"),
            "Moments, band energy + MLP": replace(
                own, families=classic, classifier="mlp", csp="none"
            ),
            "Spectral correlation + k-NN": replace(
                own, families=("spectral correlation",), classifier="knn", csp="none"
            ),
        },
        "regions": {name: replace(own, region=name) for name in REGIONS},
        "epochs": {
            "Rest": replace(own, epochs="rest"),
            "Photic": replace(own, epochs="photic"),
            "Photic, ERD/ERS": replace(
                own, epochs="photic", scaling=True, families=(*both, "power")
            ),
        },
        "csp": {
            "No CSP": replace(own, csp="none"),
            "CSP before moments": own,
            "CSP before coherence too": replace(own, csp="all"),
        },
        "vote": {f"{count * EPOCH_S:g} s": replace(own, vote=count) for count in VOTES},
        "deep": {
            "LSTM": replace(own, families=("sequence",), classifier="lstm"),
            "BiLSTM": replace(own, families=("sequence",), classifier="bilstm"),
            "3D CNN": replace(own, families=("scalp maps",), classifier="cnn3d", csp="none"),
        },
    }
    return [Variant(group, *row) for group, rows in groups.items() for row in rows.items()]
