"""The lists at 10,000 recordings and a million labels, against a hundredth of that."""

import statistics
from contextlib import closing
from typing import Any

from detection.benchmarks.serving import Portal, Visitor, log_in, serving

RECORDINGS, LABELS_EACH = 10_000, 100
COHORT = "Benchmark"
REPEATS = 40
PAGES = {
    "worklist": "/",
    "recordings_api": "/api/v1/recordings/?page_size=50",
    "labels": "/api/v1/recordings/{id}/labels/",
}


def run() -> dict[str, Any]:
    """Each `…_ratio` is of median times, asked in turn of both portals. `ratio` is the worst."""
    with serving() as small, serving() as large:
        sizes = RECORDINGS // 100, RECORDINGS
        with closing(_prepare(small, sizes[0])) as few, closing(_prepare(large, sizes[1])) as many:
            figures: dict[str, Any] = {}
            for name, address in PAGES.items():
                pairs = [
                    (_time(few, address, sizes[0], turn), _time(many, address, sizes[1], turn))
                    for turn in range(REPEATS)
                ]
                small_s, large_s = map(statistics.median, zip(*pairs, strict=True))
                figures |= {f"{name}_ratio": large_s / small_s, f"{name}_ms": 1000 * large_s}
    worst = max(figures[f"{name}_ratio"] for name in PAGES)
    return {"ratio": worst, **figures, "recordings": RECORDINGS, "labels": RECORDINGS * LABELS_EACH}


def _prepare(portal: Portal, recordings: int) -> Visitor:
    session = portal.call(log_in, COHORT, 1)
    portal.call(fill, recordings, LABELS_EACH)
    return Visitor(portal, session)


def _time(visitor: Visitor, address: str, recordings: int, turn: int) -> float:
    seconds, status, _ = visitor.ask(address.format(id=1 + turn * recordings // REPEATS))
    if status != 200:
        raise RuntimeError(f"{address} answered {status}")
    return seconds


def fill(count: int, labels_each: int) -> None:
    """Inside a portal: rows without files. Each patient has two recordings, read and labelled."""
    from django.db import connection, transaction

    from annotations.models import Label, ReadSpan, Revision
    from portal.records.models import Cohort, Patient, Recording

    cohort = Cohort.named(COHORT)
    reader = cohort.members.get()
    with transaction.atomic(), connection.cursor() as cursor:
        patients = Patient.objects.bulk_create(
            Patient(cohort=cohort, code=f"SIM-{n}", simulated=True) for n in range(count // 2)
        )
        recordings = Recording.objects.bulk_create(
            Recording(patient=patient, name="rest.edf", status="ready", duration_s=1200)
            for patient in patients * 2
        )
        ReadSpan.objects.bulk_create(
            ReadSpan(recording=one, reader=reader, kind="spike", onset=0, duration=1200)
            for one in recordings
        )
        Label.objects.bulk_create(
            Label(recording=recordings[0], reader=reader, onset=10.0 * n, kind="spike")
            for n in range(labels_each)
        )
        # The first recording's labels for all the others, interleaved as by many readers at once.
        copied = [f.attname for f in Label._meta.fields if f.name not in ("id", "recording")]
        cursor.execute(
            f"INSERT INTO annotations_label (recording_id, {', '.join(copied)}) "
            f"SELECT r.id, l.{', l.'.join(copied)} FROM annotations_label l, records_recording r "
            "WHERE r.id <> l.recording_id ORDER BY l.id"
        )
        said = ", ".join(["revision", *Revision.FIELDS])
        cursor.execute(
            f"INSERT INTO annotations_revision (label_id, author_id, created, {said}) "
            f"SELECT id, reader_id, CURRENT_TIMESTAMP, {said} FROM annotations_label"
        )
