"""A retraining's comparison, as its tables show it."""

from typing import Any

from detection.methods import verdicts
from detection.methods.registry import get_method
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
    if get_method(job.method).diagnoses:
        return {"job": job, "comparison": "detection/_verdicts.html"} | _verdicts(comparison, codes)
    return {
        "job": job,
        "comparison": "detection/_comparison.html",
        "figures": [
            (title, [figure(comparison[model], name) for model in MODELS])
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


def _verdicts(comparison: dict[str, Any], codes: dict[str, str]) -> dict[str, Any]:
    tested = [comparison[model] for model in MODELS if comparison[model]]

    def given(scores: dict[str, Any], patient: str) -> list[dict[str, Any]]:
        own = (one for one in scores["verdicts"] if one["patient"] == patient)
        threshold = scores["threshold"]
        return [one | {"wrong": (one["score"] >= threshold) != one["epilepsy"]} for one in own]

    return {
        "figures": [
            (title, [figure(scores, name) for scores in tested])
            for name, title in verdicts.FIGURES.items()
        ],
        "patients": [
            {"code": code, "verdicts": [given(scores, pseudonym) for scores in tested]}
            for pseudonym, code in sorted(codes.items(), key=lambda pair: pair[1])
        ],
    }


def _patient(comparison: dict[str, Any], pseudonym: str, code: str) -> dict[str, Any]:
    scores = [comparison[model]["by_patient"][pseudonym] for model in MODELS]
    figures = [[figure(one, name) for one in scores] for name in FIGURES]
    return {"pseudonym": pseudonym, "code": code, "marks": scores[0]["marks"], "figures": figures}


def _event_figure(scores: dict[str, Any], name: str) -> str:
    value = scores["szcore"][name]
    return "–" if value is None else f"{value:.2f}"


def figure(scores: dict[str, Any], name: str) -> str:
    if scores[name] is None:
        return "–"
    interval = scores["intervals"].get(name)
    return f"{scores[name]:.2f}" + (" ({:.2f}–{:.2f})".format(*interval) if interval else "")
