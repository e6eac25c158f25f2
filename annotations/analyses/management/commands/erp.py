"""`sharpwave erp`: the peak of one channel's average around an event."""

import json
from argparse import ArgumentParser
from collections import Counter
from dataclasses import fields
from pathlib import Path
from typing import Any

from portal import commands
from portal.eeg.analyses.averaging import Recipe, average
from portal.eeg.analyses.cleaning import Cleaned
from portal.eeg.analyses.excerpt import LONGEST_S
from portal.eeg.errors import BadInput
from portal.eeg.folders import events_table
from portal.eeg.header import MICROVOLTS, Header
from portal.eeg.importing import open_recording
from portal.eeg.labelfiles import preview_label_file
from portal.eeg.montages import Montage, custom_montage
from portal.eeg.options import add_answer_flags, answers_from
from portal.eeg.signals import Signals

NAMES_LISTED = 40


class Command(commands.Command):
    help = "Average a channel around an event, and print its largest positive peak as JSON."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add, usual = parser.add_argument, Recipe()
        add("file", type=Path, help="a recording")
        add("--event", metavar="NAME", required=True)
        add("--channel", metavar="C", required=True, help="as Pz, Pz-Avg or Pz-Cz")
        add("--events", metavar="TABLE", type=Path, help="default: the one beside the file")
        add("--without-blinks", action="store_true", help="leave out the blink components")
        for name, unit, text in (
            ("before", "S", "the baseline"),
            ("after", "S", "how long a trial goes on"),
            ("low", "HZ", "the low filter, 0 for none"),
            ("high", "HZ", "the high filter, 0 for none"),
            ("reject", "UV", "leave out trials with a larger range, 0 for none"),
        ):
            text += "; default: %(default)g"
            add(f"--{name}", metavar=unit, type=float, default=getattr(usual, name), help=text)
        add_answer_flags(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        path = options["file"]
        recipe = Recipe(**{field.name: options[field.name] for field in fields(Recipe)})
        with open_recording(path, answers_from(options)) as signals:
            try:
                result = self._measure(signals, recipe, options)
            except BadInput as error:
                raise BadInput(f"{path.name}: {error}") from error
        self.stdout.write(json.dumps(result, indent=1))

    def _measure(self, signals: Signals, recipe: Recipe, options: dict[str, Any]) -> dict[str, Any]:
        header, table = signals.header, options["events"] or events_table(options["file"])
        montage = _montage(header, options["channel"])
        onsets, warnings = _onsets(header, table, options["event"])
        if montage.traces[0].channel.unit != MICROVOLTS:
            warnings.append("The channel is not known to be in µV, so neither is the peak.")
        cleaning = {}
        if options["without_blinks"]:
            signals, cleaning["components_removed"] = _without_blinks(signals, min(onsets))
        found = average(signals, montage, 0, onsets, recipe)
        latency, size = found.peak() or (None, None)
        return {
            "event": options["event"],
            "channel": montage.traces[0].name,
            "latency_s": latency and round(latency, 4),
            "peak_uv": size and float(f"{size:.4g}"),
            "trials": len(found.onsets),
            "incomplete": found.incomplete,
            "rejected": found.rejected,
            **cleaning,
            "warnings": [*header.warnings, *warnings],
        }


def _montage(header: Header, channel: str) -> Montage:
    montage = custom_montage(header, [channel])
    if montage.note:
        names = ", ".join(trace.name for trace in montage.traces[:NAMES_LISTED])
        raise BadInput(f"has no channel {channel!r}; it has {names or 'none'}")
    return montage


def _onsets(header: Header, table: Path | None, name: str) -> tuple[list[float], list[str]]:
    """From the table if it has the event, so that one which is in both is not counted twice."""
    labels = preview_label_file(table, header) if table else None
    listed = [(row.word, row.onset) for row in (labels.rows if labels else ()) if not row.rejected]
    inside = [(event.text, event.onset) for event in header.events]
    for events in (listed, inside):
        for spell in (str, _loosely):
            if onsets := [onset for text, onset in events if spell(text) == spell(name)]:
                return onsets, list(labels.warnings) if labels and events is listed else []
    known = Counter(text for text, _ in listed + inside).most_common(NAMES_LISTED)
    has = ", ".join(repr(text) for text, _ in known) or "none, and no events table beside it"
    raise BadInput(f"has no event {name!r}; it has {has}")


def _loosely(text: str) -> str:
    """BrainVision pads its codes, as "S  1"."""
    return "".join(text.casefold().split())


def _without_blinks(signals: Signals, first_onset: float) -> tuple[Signals, int]:
    from portal.eeg.analyses.components import decompose  # MNE is slow to load.

    start = max(min(first_onset, signals.header.duration_s - LONGEST_S), 0.0)
    unmixing, found = decompose(signals, start, LONGEST_S, seizure=False)
    blinks = [component["number"] for component in found["components"] if component["blink"]]
    return Cleaned(signals, unmixing, blinks), len(blinks)
