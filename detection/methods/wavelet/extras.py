"""The classifiers that need a package which is not installed by default."""

from importlib.util import find_spec

from detection.methods.wavelet.recipe import NETWORKS
from portal.eeg.errors import BadInput

_EXTRAS = {"xgboost": ("xgboost", "xgboost")} | dict.fromkeys(NETWORKS, ("deep", "torch"))


def need(classifier: str) -> None:
    if classifier in _EXTRAS:
        extra, module = _EXTRAS[classifier]
        if find_spec(module) is None:
            raise BadInput(f"needs the extra “{extra}”: pip install 'sharpwave[{extra}]'")
