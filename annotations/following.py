"""Labels and read spans follow their samples when the rate or channel map is corrected."""

import re
from collections.abc import Mapping
from typing import Any

from django.db.models import F

from annotations import labels
from annotations.models import Label
from portal.records.models import Recording


def retime(recording: Recording, factor: float, **kwargs: Any) -> None:
    def scaled(label: Label) -> dict[str, Any]:
        return {"onset": label.onset * factor, "duration": label.duration * factor}

    labels.revise_all(recording, scaled)
    recording.read_spans.update(onset=F("onset") * factor, duration=F("duration") * factor)


def rename(recording: Recording, names: Mapping[str, str], **kwargs: Any) -> None:
    def renamed(label: Label) -> dict[str, Any]:
        by_parts = "".join(names.get(part, part) for part in re.split("(-|, )", label.channel))
        return {"channel": names.get(label.channel, by_parts)[:200]}

    labels.revise_all(recording, renamed)
