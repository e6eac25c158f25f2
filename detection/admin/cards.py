"""A model's facts, which are any JSON, as the rows of a table."""

from typing import Any

from detection.admin.comparisons import FIGURES
from detection.methods import verdicts

_FALSE_IN = "false_per_min_"
_SCORES = {
    **verdicts.FIGURES,
    **FIGURES,
    "how": "Measured on",
    "marks": "Events labelled",
    "found": "Events found",
    "false": "False detections",
}


def fact_rows(facts: dict[str, Any]) -> list[tuple[str, str]]:
    return [(name.replace("_", " "), _text(value)) for name, value in facts.items()]


def score_rows(scores: dict[str, Any]) -> list[tuple[str, str]]:
    """In the words of the comparison above them."""
    return [(_title(name), _score(value)) for name, value in scores.items()]


def _title(name: str) -> str:
    if name.startswith(_FALSE_IN):
        return f"{FIGURES['false_per_min']}, “{name.removeprefix(_FALSE_IN)}” set"
    return _SCORES.get(name, name.replace("_", " "))


def _score(value: Any) -> str:
    if isinstance(value, dict):
        return "; ".join(f"{title}: {text}" for title, text in score_rows(value))
    if isinstance(value, float):
        return f"{value:.2g}" if 0 < value < 0.1 else f"{value:.2f}"
    return _text(value)


def _text(value: Any) -> str:
    if isinstance(value, dict):
        return "; ".join(f"{name}: {text}" for name, text in fact_rows(value))
    if isinstance(value, list):
        return ", ".join(map(_text, value))
    return "–" if value is None else f"{value:.4g}" if isinstance(value, float) else str(value)
