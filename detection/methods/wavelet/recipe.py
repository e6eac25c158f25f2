"""The choices that make one variant of the pipeline."""

from dataclasses import asdict, dataclass, replace
from typing import Any, Self

MOMENTS = ("kurtosis", "skewness", "entropy")
NETWORKS = ("lstm", "bilstm", "cnn3d")


@dataclass(frozen=True)
class Recipe:
    """The defaults are the method's own.

    Attributes:
        epochs: "photic" or "rest".
        scaling: Whether epochs are scaled by the rest before them (ERD/ERS).
        csp: What is measured on CSP's components: "moments", "all" (coherence too) or "none".
        region: One of `REGIONS`, or empty for all electrodes.
        vote: How many of the first epochs vote, or 0 for all.
    """

    families: tuple[str, ...] = ("coherence", *MOMENTS)
    classifier: str = "lr"
    epochs: str = "photic"
    scaling: bool = False
    csp: str = "moments"
    region: str = ""
    vote: int = 0

    def to_json(self) -> dict[str, Any]:
        return asdict(self) | {"families": list(self.families)}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Self:
        return replace(cls(**data), families=tuple(data["families"]))


# The published seven, each with the 10-10 electrodes that lie nearest to it.
REGIONS = {
    "Fp": ("Fp1", "Fp2", "Fpz", "AF3", "AF4", "AF7", "AF8"),
    "F": ("F3", "F4", "Fz", "F1", "F2"),
    "F7/F8": ("F7", "F8"),
    "C": ("C3", "C4", "Cz", "FC1", "FC2", "FC5", "FC6"),
    "T": ("T7", "T8", "P7", "P8"),
    "P": ("P3", "P4", "Pz", "CP1", "CP2"),
    "O": ("O1", "O2", "Oz"),
}
