"""A retraining's comparison, as its tables show it."""

from typing import Any

from detection.models import Retraining
from portal.records.models import Patient

MODELS = ("base", "candidate")
FIGURES = {
    "sensitivity": "Sensitivity",
    "ppv": "PPV",
    "false_per_min": "False detections a minute",
    "f1": "F1",
}
SZCORE = {
    "sensitivity": "Sensitivity",
    "precision": "Precision",
    "f1": "F1",
    "false_per_day": "False alarms a day",
    "delay_s": "Median delay, s",
}


def comparison_context(job: Retraining | None) -> dict[str, Any]:
    if not job or not job.comparison:
        return {}
    comparison = job.comparison
    known = Patient.objects.filter(pseudonym__in=comparison["held_out"])
    codes = dict.fromkeys(comparison["held_out"], "(removed)")
    codes.update(known.values_list("pseudonym", "code"))
    return {
        "job": job,
        "figures": [
            (title, [_figure(comparison[model], name) for model in MODELS])
            for name, title in FIGURES.items()
        ],
        "szcore": [
            (title, [_event_figure(comparison[model], name) for model in MODELS])
            for name, title in SZCORE.items()
            if "szcore" in comparison["base"]
        ],
        "patients": [_patient(comparison, pseudonym, code) for pseudonym, code in codes.items()],
        "differences": [one | {"code": codes[one["patient"]]} for one in comparison["differences"]],
        "charts": {model: comparison[model] for model in MODELS},
    }


def _patient(comparison: dict[str, Any], pseudonym: str, code: str) -> dict[str, Any]:
    scores = [comparison[model]["by_patient"][pseudonym] for model in MODELS]
    figures = [[_figure(one, name) for one in scores] for name in FIGURES]
    return {"pseudonym": pseudonym, "code": code, "marks": scores[0]["marks"], "figures": figures}


def _event_figure(scores: dict[str, Any], name: str) -> str:
    value = scores["szcore"][name]
    return "–" if value is None else f"{value:.2f}"


def _figure(scores: dict[str, Any], name: str) -> str:
    if scores[name] is None:
        return "–"
    interval = scores["intervals"].get(name)
    return f"{scores[name]:.2f}" + (" ({:.2f}–{:.2f})".format(*interval) if interval else "")
