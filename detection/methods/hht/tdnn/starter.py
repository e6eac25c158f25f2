"""The model that ships, from the very lessons that `hht-srnn` has."""

from pathlib import Path

from detection.methods.hht.starter import build_for
from detection.methods.hht.tdnn import HhtTdnn
from detection.methods.model import Model


def build(data: Path, seed: int) -> Model:
    return build_for(HhtTdnn(), data, seed)
