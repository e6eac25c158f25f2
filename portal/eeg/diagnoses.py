"""A patient's diagnosis, and the circumstances of a recording that could pass for one."""

import re
from collections import Counter
from collections.abc import Mapping
from datetime import date

from portal.eeg.header import Header
from portal.eeg.kinds import VERDICT, Mark

EPILEPSY, CONTROL = "epilepsy", "control"

_GROUPS = {
    EPILEPSY: r"(post ?stroke )?epilep(sy|tic)|pse|pwe",
    CONTROL: r"(healthy )?controls?|healthy|hc|ctrl|(no|non) ?epilep(sy|tic)",
}
_COLUMNS = {
    "date": ("recorded", "recording_date", "date", "acq_time"),
    "device": ("device", "recorder", "manufacturer"),
    "site": ("site", "centre", "center", "hospital"),
}


def diagnosis_in(participant: Mapping[str, str]) -> str:
    """What a row of `participants.tsv` says in `group`. Empty where that is neither diagnosis."""
    words = re.sub(r"[\W_]+", " ", participant.get("group", "").casefold()).strip()
    return next((name for name, pattern in _GROUPS.items() if re.fullmatch(pattern, words)), "")


def as_mark(diagnosis: str, duration_s: float) -> Mark:
    """A diagnosis speaks of the whole recording. A control's is a rejected verdict."""
    return Mark(0.0, duration_s, VERDICT, rejected=diagnosis != EPILEPSY)


def stated_in(participant: Mapping[str, str]) -> dict[str, str]:
    """The "date", "device" and "site" that a row gives. A date must be written as 2020-05-27."""
    stated = {
        name: next(filter(None, map(participant.get, columns)), "")[:100]
        for name, columns in _COLUMNS.items()
    }
    try:
        stated["date"] = date.fromisoformat(stated["date"][:10]).isoformat()
    except ValueError:
        del stated["date"]
    return {name: value for name, value in stated.items() if value}


def circumstances(header: Header, stated: Mapping[str, str]) -> dict[str, str]:
    """What was stated, or else the file's own date, and its format and rate for the device."""
    rates = Counter(channel.rate_hz for channel in header.channels if channel.type == "eeg")
    own = {"device": f"{header.format} {sorted(rates.items())}"}
    if header.start:
        own["date"] = header.start.date().isoformat()
    return own | {name: value for name, value in stated.items() if value}
