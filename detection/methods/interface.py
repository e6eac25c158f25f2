"""What every method takes and gives."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from detection.methods.model import Model
from portal.eeg.kinds import VERDICT, Mark
from portal.eeg.signals import Floats, Signals
from portal.eeg.spans import Span

Options = Mapping[str, Any]
"""Choices for one run: a "threshold" in place of the model's, and a method's own."""

OnProgress = Callable[[float, float | None], None]
"""Told the fraction of the training that is done, and the loss when there is a new one."""


@dataclass(frozen=True)
class Detection:
    """One event, merged over channels. Its score lies in 0…1.

    `details` is JSON and the method's own, but the portal knows these keys where they are given:
        "field": Each electrode's voltage at the peak, in µV.
        "criteria": Measurements for a reader, each {"name", "met": bool, "measured": text}.
        "embedding": Numbers that lie close together for look-alikes. See `adapting`.
    """

    onset: float
    duration: float
    kind: str
    channel: str
    score: float
    details: dict[str, Any] = field(default_factory=dict)

    def mark(self) -> Mark:
        return Mark(self.onset, self.duration, self.kind, self.channel)


@dataclass(frozen=True)
class Skip:
    """A stretch that was not analysed. An empty `channel` means all of them."""

    start: float
    stop: float
    channel: str
    reason: str


@dataclass(frozen=True)
class Trend:
    """A measure for the overview. Value `i` covers `step` seconds from `start + i * step`."""

    name: str
    start: float
    step: float
    values: Floats


@dataclass(frozen=True)
class Findings:
    """The result for one chunk. `notes` are sentences that whoever uses it must be told."""

    detections: Sequence[Detection] = ()
    skips: Sequence[Skip] = ()
    trends: Sequence[Trend] = ()
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Lines:
    """An explanation's panel of named curves over `times`, overlaid or `stacked` in rows."""

    title: str
    times: Floats
    curves: dict[str, Floats]
    unit: str = ""
    stacked: bool = False
    negative_up: bool = False
    threshold: float | None = None


@dataclass(frozen=True)
class Image:
    """An explanation's panel of `values`, shaped (rows, times), with `rows` in `unit`."""

    title: str
    times: Floats
    rows: Floats
    values: Floats
    unit: str = "Hz"


@dataclass(frozen=True)
class Matrix:
    """An explanation's panel of `values` from 0 to 1, one for each pair of `names`."""

    title: str
    names: Sequence[str]
    values: Floats


Panel = Lines | Image | Matrix


@dataclass(frozen=True)
class Example:
    """A recording with its marks of a method's kinds, and the spans that were read for them.

    Unread EEG is not negative: negatives are the rejected marks and the rest of `read`.
    `circumstances` are the "date", "device" and "site" of a diagnosed recording, where known.
    """

    patient: str
    signals: Signals
    marks: Sequence[Mark]
    read: Sequence[Span]
    circumstances: Mapping[str, str] = field(default_factory=dict)


class Method(ABC):
    """A detector. Add one with a subclass and a line in `registry`."""

    name: str
    title: str
    kind: str
    chunk_s: float = 60.0
    min_marks: int = 1
    """The fewest accepted marks that training needs."""
    choices: Mapping[str, tuple[str, ...]] = {}
    """Options with their allowed values, the default first."""
    moments: Mapping[str, str] = {}
    """Options whose value is a time in the recording, in seconds, with a title for readers."""
    no_starter: str = ""
    """Why no starter model ships, for a method that has none."""

    @property
    def diagnoses(self) -> bool:
        """Whether it judges the patient, and learns from diagnoses in place of labels.

        Such a method gives each recording one detection of the kind VERDICT, whatever its score,
        and lists the "epochs" that voted in its details: "onset", "duration", "title", "score".
        """
        return self.kind == VERDICT

    def specimen(self, model: Model) -> Signals | None:
        """A recording to try a foreign model on, if simulated waking EEG would not do."""
        return None

    @property
    def kinds(self) -> tuple[str, ...]:
        """All that it proposes and learns from. `kind` is the chief one, and comes first."""
        return (self.kind,)

    def usable_channels(self, signals: Signals) -> Sequence[int]:
        """Those that it can work on. Where this raises BadInput, training leaves the file out."""
        return range(len(signals.header.channels))

    def floor(self, model: Model) -> float:
        """The lowest threshold worth running at, so that a reader can ask for more without a rerun.

        Below the model's own only if the detections there that score at least a higher threshold
        are exactly those that a run at that threshold gives.
        """
        return float(model.parameters["threshold"])

    @abstractmethod
    def check(self, model: Model) -> None:
        """Raise BadInput unless the model's parameters and arrays fit this method's features."""

    @abstractmethod
    def analyse(self, signals: Signals, model: Model, chunk: Span, options: Options) -> Findings:
        """Find the events whose onset lies in `chunk`, reading around it as far as needed.

        The result depends on no other call, so chunks may run in any order, or twice.
        Raises BadInput where the recording has nothing that this method can work on.
        """

    @abstractmethod
    def explain(self, signals: Signals, model: Model, detection: Detection) -> Sequence[Panel]:
        """Show why, over a shared time axis in seconds from the start of the recording."""

    @abstractmethod
    def train(
        self, examples: Sequence[Example], base: Model | None, seed: int, on_progress: OnProgress
    ) -> Model:
        """Fit a model, starting from `base` where there is one. The same seed gives the same."""
