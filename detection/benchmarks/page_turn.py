"""Key press to painted page in Chromium, against `Plotly.react`. Needs about 4 GB of disk space."""

import json
import statistics
from pathlib import Path
from typing import Any

from detection.benchmarks import chromium
from detection.benchmarks.chromium import Tab
from detection.benchmarks.recordings import write_repeated
from detection.benchmarks.serving import Portal, serving
from portal.eeg.simulator import simulate_patient

SHORT_S, LONG_S = 1200, 86_400
RATE_HZ = 250
TURNS = 15
ROUNDS = 2
GLANCE_MS = 250
COHORT = "Benchmark"
NO_DETECTORS = (
    "from detection.models.choices import choose_methods; "
    f"choose_methods(Cohort.named({COHORT!r}), [])"
)


def run() -> dict[str, Any]:
    """`ratio` is Plotly's median over the viewer's, and `hour_23_ratio` a long recording's cost.

    A turn finds its page fetched ahead. A move by one second does not, so it includes the server.
    """
    program = chromium.find()
    with serving() as portal, chromium.browsing(program) as tab:
        _log_in(portal, tab)
        starts = {_add(portal, SHORT_S): 0, _add(portal, LONG_S): LONG_S * 23 // 24}
        times: dict[tuple[str, bool], list[float]] = {}
        for patient, start in [*starts.items()] * ROUNDS:
            traces = _open(portal, tab, patient, start)
            for unfetched in (False, True):
                times.setdefault((patient, unfetched), []).extend(_turns(tab, unfetched))
        _open(portal, tab, next(iter(starts)), 0)
        tab.run(f"bench.usePlotly({TURNS})")
        plotly = statistics.median(_turns(tab))
    short, short_unfetched, long, long_unfetched = map(statistics.median, times.values())
    return {
        "ratio": plotly / short,
        "hour_23_ratio": long / short,
        "hour_23_unfetched_ratio": long_unfetched / short_unfetched,
        "plotly_ms": plotly,
        "sharpwave_ms": short,
        "unfetched_ms": short_unfetched,
        "hour_23_ms": long,
        "hour_23_unfetched_ms": long_unfetched,
        "traces": traces,
        "page_s": 10,
        "rate_hz": RATE_HZ,
    }


def _log_in(portal: Portal, tab: Tab) -> None:
    said = portal.command("adduser", "reader", "--role", "physician", "--cohort", COHORT)
    portal.command("shell", "-c", NO_DETECTORS)
    tab.open(f"{portal.url}/login/")
    tab.run(
        "document.forms[0].username.value = 'reader';"
        f"document.forms[0].password.value = {json.dumps(said.split()[-1])};"
        "setTimeout(() => document.forms[0].submit())"
    )
    tab.wait_for_load()


def _add(portal: Portal, duration_s: int) -> str:
    """One simulated minute over and over, with its spikes as labels. Returns the patient's code."""
    signals, marks = simulate_patient(0, 60, spikes_per_min=4, rate_hz=RATE_HZ)
    channels = {c.name: signals.read(i, 0, 60) for i, c in enumerate(signals.header.channels)}
    patient = f"S{duration_s}"
    (folder := portal.home / patient).mkdir()
    write_repeated(folder / f"sub-{patient}_eeg.edf", channels, RATE_HZ, duration_s)
    rows = [
        f"{minute + mark.onset:.3f}\t0\tspike\t{mark.channel}\n"
        for minute in range(0, duration_s, 60)
        for mark in marks
        if mark.kind == "spike"
    ]
    heading = "onset\tduration\ttrial_type\tchannel\n"
    (folder / f"sub-{patient}_events.tsv").write_text(heading + "".join(rows))
    portal.command("import_folder", str(folder), "--cohort", COHORT)
    return patient


def _open(portal: Portal, tab: Tab, patient: str, start: int) -> int:
    """Returns the number of traces on screen."""
    listed = tab.run("fetch('/api/v1/recordings/').then((answer) => answer.json())")["results"]
    id = next(one["id"] for one in listed if one["patient"] == patient)
    tab.open(f"{portal.url}/recordings/{id}/?t={start}")
    tab.run(Path(__file__).with_suffix(".js").read_text())
    return int(tab.run("bench.ready()"))


def _turns(tab: Tab, unfetched: bool = False) -> list[float]:
    times = []
    for _ in range(TURNS):
        tab.run(f"bench.arm({GLANCE_MS})")
        tab.press("ArrowRight", shift=unfetched)
        times.append(tab.run("bench.milliseconds"))
    return times
