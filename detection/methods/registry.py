"""The methods by name. Each is imported only when it is used."""

from functools import cache
from importlib import import_module
from pathlib import Path

from detection.methods.interface import Method
from detection.methods.model import Model
from portal.eeg.errors import BadInput

# Of each kind of event, readers see the first method's proposals first.
METHODS = {
    "spikes": "detection.methods.spikes:Spikes",
    "hht-srnn": "detection.methods.hht:HhtSrnn",
    "hht-tdnn": "detection.methods.hht.tdnn:HhtTdnn",
    "cwd-svd": "detection.methods.cwd:CwdSvd",
    "seizures": "detection.methods.seizures:Seizures",
    "apen-lls": "detection.methods.apen:ApenLls",
    "rem-wake": "detection.methods.remwake:RemWake",
    "slow-wave": "detection.methods.slowwave:SlowWave",
    "apnea": "detection.methods.apnea:Apnea",
    "wavelet-lr": "detection.methods.wavelet:WaveletLr",
}
RUN_ON_UPLOAD = ("spikes", "hht-srnn", "seizures", "apen-lls")
STARTERS = Path(__file__).parent / "starters"


@cache
def get_method(name: str) -> Method:
    if name not in METHODS:
        raise BadInput(f"method must be one of {', '.join(METHODS)}, not {name!r}")
    module, _, attribute = METHODS[name].partition(":")
    method: Method = getattr(import_module(module), attribute)()
    return method


def starter_path(name: str) -> Path:
    return STARTERS / f"{name}.npz"


def load_model(method: Method, path: Path | None = None) -> Model:
    """The model in `path`, or else the method's starter, checked against the method."""
    if method.no_starter and not path:
        raise BadInput(
            f"{method.name} ships no starter model, as {method.no_starter}. Train one with "
            f"`sharpwave train FOLDER --method {method.name} --out FILE`, and give it as --model"
        )
    path = path or starter_path(method.name)
    model = Model.load(path)
    if model.method != method.name:
        raise BadInput(f"{path}: a model for {model.method}, not for {method.name}")
    try:
        method.check(model)
    except BadInput as error:
        raise BadInput(f"{path}: {error}") from error
    return model
