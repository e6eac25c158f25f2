"""A study's rows, as its page and its CSV show them."""

from itertools import groupby
from typing import Any

from detection.admin.comparisons import figure
from detection.methods.verdicts import FIGURES
from detection.methods.wavelet.comparisons import GROUPS
from detection.methods.wavelet.splits import SPLITS
from detection.methods.wavelet.study import Result, table
from detection.stroke.models import Row, Study


def study_context(study: Study) -> dict[str, Any]:
    rows = study.rows.defer("model_file").select_related("version")
    groups = {name: list(some) for name, some in groupby(rows, lambda row: row.group)}
    return {
        "study": study,
        "split": SPLITS[study.split],
        "headings": FIGURES.values(),
        "groups": [
            {"name": name, "title": GROUPS[name], "rows": [(row, _cells(row)) for row in some]}
            for name, some in groups.items()
        ],
        "charts": {
            "figures": FIGURES,
            "groups": {
                name: [_point(r) for r in some if r.scores] for name, some in groups.items()
            },
        },
    }


def as_csv(study: Study) -> str:
    rows = study.rows.values_list("group", "title", "scores", "note")
    return table((Result(*row) for row in rows), study.warnings)


def _cells(row: Row) -> list[str]:
    return [figure(row.scores, name) for name in FIGURES if row.scores]


def _point(row: Row) -> dict[str, Any]:
    return {"title": row.title} | {name: row.scores[name] for name in (*FIGURES, "intervals")}
