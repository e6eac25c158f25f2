"""All that the sleep screen shows of one recording, as one reader may see it."""

from typing import Any

from annotations.models import Label
from annotations.pooling import pool
from annotations.sleep.pooling import hypnogram_for
from annotations.visibility import visible_labels, visible_read_spans
from detection.decisions import Decisions, current_proposals
from detection.methods.registry import METHODS, get_method
from detection.models import Proposal
from portal.eeg import hypnogram, sleepfigures, spans
from portal.eeg.hypnogram import STAGES, WAKE, Hypnogram
from portal.eeg.kinds import Mark
from portal.records.blinding import Sight
from portal.records.jobs import JobStatus
from portal.records.models import Recording

BREATHING = ("apnea", "hypopnea")
Json = dict[str, Any]


class Night:
    def __init__(self, recording: Recording, sight: Sight) -> None:
        self.recording, self.sight = recording, sight
        self.recorded = recording.open().header.recorded
        self.stages = hypnogram_for(sight)
        proposals = current_proposals(recording).filter(weak=False).defer("details")
        self.proposals = proposals if sight.detectors else proposals.none()

    def described(self) -> Json:
        epochs = range(hypnogram.count(self.recording.check_readable()))
        rows = {
            "own": hypnogram_for(self.sight, own_only=True),
            "stages": self.stages,
            "proposed": self._proposed(),
        }
        events = self._events()
        return {name: [row.get(epoch) for epoch in epochs] for name, row in rows.items()} | {
            "summary": sleepfigures.summary(self.stages),
            "events": events,
            "breathing": self._breathing(events),
            "spikes": self._spikes(),
        }

    def _proposed(self) -> Hypnogram:
        """Where methods differ, the surer one."""
        staged = self.proposals.filter(kind__in=STAGES).order_by("score")
        return hypnogram.from_marks(proposal.mark() for proposal in staged)

    def _labels(self, kinds: tuple[str, ...]) -> list[Label]:
        return list(visible_labels(self.sight).filter(kind__in=kinds, deleted=False))

    def _events(self) -> list[Json]:
        """The reader's labels, then colleagues' events and proposals that those do not decide."""
        labels, decisions = self._labels(BREATHING), Decisions(self.recording, self.sight.user)
        own = [label for label in labels if label.reader_id == self.sight.user.pk]
        events = [
            _event(label.mark(), "rejected" if label.rejected else "accepted")
            | {"label": label.pk, "revision": label.revision}
            for label in own
        ]
        others = [mark for mark in pool(label.opinion() for label in labels) if not mark.rejected]
        events += [_event(mark, "colleague") for mark in others if not decisions.of(0, mark)]
        everybody = Decisions(self.recording, None if self.sight.readers else self.sight.user)
        for proposal in self.proposals.filter(kind__in=BREATHING):
            label = everybody.of(proposal.pk, proposal.mark())
            if not decisions.of(proposal.pk, proposal.mark()) and (not label or label.rejected):
                events.append(_event(proposal.mark(), "open") | {"proposal": proposal.pk})
        return sorted(events, key=lambda event: event["onset"])

    def _breathing(self, events: list[Json]) -> Json:
        """By the hour of sleep once most of the night is scored, and until then of recording."""
        asleep = sleepfigures.spent_in(self.stages, set(STAGES) - {WAKE})
        scored = len(self.stages) * hypnogram.EPOCH_S > spans.total(self.recorded) / 2
        during = spans.intersect(asleep, self.recorded) if scored else self.recorded

        def rate(*standings: str) -> float | None:
            onsets = [event["onset"] for event in events if event["standing"] in standings]
            return sleepfigures.per_hour(onsets, during)

        return {
            "of": "sleep" if scored else "recording",
            "labelled_per_hour": rate("accepted", "colleague"),
            "with_undecided_per_hour": rate("accepted", "colleague", "open"),
        }

    def _spikes(self) -> Json:
        """Unread EEG is not free of spikes, so labels count only where they were signed off."""
        marks = pool(label.opinion() for label in self._labels(("spike",)))
        read = [row.span for row in visible_read_spans(self.sight).filter(kind="spike")]
        labelled = [mark.onset for mark in marks if not mark.rejected]
        figures = {"labelled": sleepfigures.spike_figures(labelled, self.stages, read)}
        if (proposed := self._proposed_spikes()) is not None:
            figures["proposed"] = sleepfigures.spike_figures(proposed, self.stages, self.recorded)
        return figures

    def _proposed_spikes(self) -> list[float] | None:
        """Those of the first spike method that has finished. None if there is none."""
        runs = self.recording.runs.filter(current=True, status=JobStatus.DONE)
        done = dict(runs.values_list("version__method", "pk")) if self.sight.detectors else {}
        for name in METHODS:
            if name in done and get_method(name).kind == "spike":
                found = Proposal.objects.filter(run=done[name], weak=False)
                return list(found.values_list("onset", flat=True))
        return None


def _event(mark: Mark, standing: str) -> Json:
    said = {name: getattr(mark, name) for name in ("onset", "duration", "kind", "channel")}
    return said | {"standing": standing}
