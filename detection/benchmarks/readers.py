"""Twenty readers who page and label during an analysis, against one reader on an idle server."""

import json
import random
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import requests
from websockets.sync.client import connect

from detection.benchmarks.recordings import write_repeated
from detection.benchmarks.serving import PATIENCE_S, Portal, Visitor, log_in, serving
from portal.eeg.simulator import simulate_patient

READERS, RECORDINGS = 20, 5
PAGES, PAGES_PER_S, LABEL_EVERY = 80, 2.0, 5
READ_S, ANALYSED_S = 120, 4 * 3600
COHORT = "Benchmark"


@dataclass
class Reading:
    seconds: list[float] = field(default_factory=list)
    saved: list[int] = field(default_factory=list)
    errors: int = 0


def run() -> dict[str, Any]:
    """`ratio` is of the 95th percentiles over all requests. Every reader keeps the same pace.

    As the viewer does, each has a socket open, asks for filtered pages, and saves their progress.
    """
    with serving() as portal:
        sessions = portal.call(log_in, COHORT, READERS).split()
        uploader = Uploader(portal)
        ids = [uploader.add(f"SIM-{number}", READ_S) for number in range(RECORDINGS)]
        for id in ids:
            uploader.wait_until(id, "ready")
        _read(portal, sessions[0], ids[0], LABEL_EVERY)  # The first requests load code.
        alone = _read(portal, sessions[0], ids[0], PAGES)
        analysed = uploader.add("SIM-long", ANALYSED_S)
        uploader.wait_until(analysed, "analysing")
        with ThreadPoolExecutor(READERS) as pool:
            tasks = [
                pool.submit(_read, portal, session, ids[at % RECORDINGS], PAGES)
                for at, session in enumerate(sessions)
            ]
        readings = [task.result() for task in tasks]
        analysis = uploader.get(f"recordings/{analysed}/")
        lists = (uploader.get(f"recordings/{id}/labels/?page_size=5000") for id in ids)
        stored = {label["id"] for page in lists for label in page["results"]}
    together = [seconds for reading in readings for seconds in reading.seconds]
    saved = {id for reading in readings for id in reading.saved}
    busy_s, idle_s = (float(np.percentile(times, 95)) for times in (together, alone.seconds))
    return {
        "ratio": busy_s / idle_s,
        "p95_ms": 1000 * busy_s,
        "alone_p95_ms": 1000 * idle_s,
        "errors": sum(reading.errors for reading in readings),
        "lost_labels": len(saved - stored),
        "labels": len(saved),
        "requests": len(together),
        "readers": READERS,
        "pages_per_s": PAGES_PER_S,
        "analysing_throughout": analysis["status"] == "analysing",
        "analysis_progress": analysis["progress"],
    }


def _read(portal: Portal, session: str, id: int, pages: int) -> Reading:
    reading, route = Reading(), f"/api/v1/recordings/{id}/"

    def ask(address: str, body: object = None) -> bytes | None:
        seconds, status, content = visitor.ask(route + address, body)
        reading.seconds.append(seconds)
        reading.errors += status >= 400
        return content if status < 400 else None

    visitor = Visitor(portal, session)
    cursor = json.loads(visitor.ask(route)[2])["cursor"]
    visitor.close()  # Or the server might, just as the first page is asked for.
    feed = f"{portal.url.replace('http', 'ws')}/ws/recordings/{id}/?cursor={cursor}"
    with (
        closing(visitor),
        connect(
            feed,
            additional_headers=visitor.headers,
            proxy=None,
            max_queue=None,
            open_timeout=PATIENCE_S,
        ),
    ):
        chance = random.Random(session)
        due = time.monotonic() + 1  # By then everybody has opened their recording.
        for page in range(chance.randrange(LABEL_EVERY), LABEL_EVERY + pages)[:pages]:
            due += chance.uniform(0.5, 1.5) / PAGES_PER_S
            time.sleep(max(due - time.monotonic(), 0))
            start = 10 * page % READ_S
            ask(f"signal/?start={start}&duration=10&montage=longitudinal&encoding=binary")
            if page % LABEL_EVERY == 0:
                if saved := ask("labels/", {"onset": start + 5, "kind": "spike"}):
                    reading.saved.append(json.loads(saved)["id"])
                ask("paged/", {"onset": start, "duration": 10 * LABEL_EVERY})
    return reading


class Uploader:
    def __init__(self, portal: Portal) -> None:
        self._portal = portal
        self._headers = {"Authorization": f"Token {portal.token('uploader', COHORT)}"}
        signals, _ = simulate_patient(0, READ_S)
        channels = enumerate(signals.header.channels)
        self._traces = {channel.name: signals.read(i, 0, READ_S) for i, channel in channels}
        self._rate_hz = round(signals.header.channels[0].rate_hz)

    def get(self, route: str, method: str = "GET", **options: Any) -> Any:
        address = f"{self._portal.url}/api/v1/{route}"
        response = requests.request(method, address, headers=self._headers, timeout=600, **options)
        response.raise_for_status()
        return response.json()

    def add(self, code: str, duration_s: int) -> int:
        path = self._portal.home.with_name("upload.edf")
        write_repeated(path, self._traces, self._rate_hz, duration_s)
        with path.open("rb") as file:
            fields = {"cohort": COHORT, "patient": code}
            return int(self.get("recordings/", "POST", data=fields, files={"file": file})["id"])

    def wait_until(self, id: int, status: str) -> None:
        while (now := self.get(f"recordings/{id}/"))["status"] not in (status, "ready"):
            if now["status"] == "failed":
                raise RuntimeError(now["error"])
            time.sleep(0.2)
