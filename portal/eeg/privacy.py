"""What an export may say about the patient."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta


@dataclass(frozen=True)
class Privacy:
    """De-identified unless it says otherwise.

    Attributes:
        code: Stands for the patient in headers and file names: a pseudonym, unless `identified`.
        shift_days: Added to every date. The same for all of a patient's recordings, so that the
            time between them is kept, and so is the time of day.
        free_text: Also write comments and the events that came inside the recording.
        identified: Keep the dates, and write `sex` ("F" or "M") and `birth_date` in headers.
    """

    code: str
    shift_days: int = 0
    free_text: bool = False
    identified: bool = False
    sex: str = ""
    birth_date: date | None = None

    def __post_init__(self) -> None:
        if not self.identified and (not self.shift_days or self.shift_days % 1):
            raise ValueError(
                "a de-identified export needs shift_days to be a whole number other than 0, "
                f"not {self.shift_days!r}"
            )

    def shift(self, moment: datetime | None, plus_s: float = 0.0) -> datetime | None:
        """The moment `plus_s` seconds later, as the export shows it. None if it is unknown."""
        if moment is None:
            return None
        days = 0 if self.identified else self.shift_days
        try:
            return moment.replace(tzinfo=None) + timedelta(days=days, seconds=plus_s)
        except OverflowError:  # A placeholder such as the year 1.
            return None
