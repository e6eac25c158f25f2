"""What a person knows about a recording, where its file is silent or wrong."""

from dataclasses import asdict, dataclass, field
from typing import Any, Self

from portal.eeg import limits, units
from portal.eeg.errors import BadInput


@dataclass(frozen=True)
class Answers:
    """Each overrides the file. Raises BadInput for a rate or a unit that cannot be.

    Attributes:
        rate_hz: The true rate of the EEG. Other rates, gaps and events scale with it.
        unit: The true unit of the EEG, and of channels stated in the same: one of units.CHOICES.
        invert: The voltages were stored upside down.
        channels: From a channel's name to what it is: "F7", "Fp1-F7", "EEG", "ECG", "other".
    """

    rate_hz: float | None = None
    unit: str | None = None
    invert: bool = False
    channels: dict[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        lowest, highest = limits.MIN_RATE_HZ, limits.RATE_HZ.most
        if self.rate_hz is not None and not lowest <= self.rate_hz <= highest:
            raise BadInput(f"rate must be from {lowest:g} to {highest} Hz, not {self.rate_hz:g}")
        if self.unit is not None and units.canonical(self.unit) not in units.CHOICES:
            raise BadInput(f"unit must be one of {', '.join(units.CHOICES)}, not {self.unit!r}")

    def describe(self) -> str:
        """For people. Empty where nothing is overridden."""
        parts = [
            self.rate_hz and f"{self.rate_hz:g} Hz",
            self.unit and f"unit {self.unit}",
            self.invert and "inverted polarity",
            self.channels and f"the map of {len(self.channels)} channel(s)",
        ]
        return ", ".join(str(part) for part in parts if part)

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Self:
        return cls(
            rate_hz=data.get("rate_hz"),
            unit=data.get("unit") or None,
            invert=bool(data.get("invert")),
            channels=dict(data.get("channels") or {}),
        )


NO_ANSWERS = Answers()
