import hashlib
import json
from pathlib import Path
from typing import Self

import numpy as np
from django.db import models

from portal.eeg.signals import Floats
from portal.records.jobs import Job
from portal.records.models.recordings import Recording

FORMAT_VERSION = 1


class Spectrogram(Job):
    """Made when first asked for. It is derived, so one in another format is simply made again."""

    queue = "files"

    recording = models.ForeignKey(Recording, models.CASCADE, related_name="spectrograms")
    key = models.CharField(max_length=16, help_text="Of all that it depends on.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["recording", "key"], name="one_spectrogram")]

    def __str__(self) -> str:
        return f"Spectrogram of recording {self.recording_id}"

    @classmethod
    def of(cls, recording: Recording) -> Self:
        """The job for the recording as it is now, queued if it is new or its file is gone."""
        inputs = FORMAT_VERSION, recording.store, recording.check_readable(), recording.bad_channels
        key = hashlib.sha256(json.dumps(inputs).encode()).hexdigest()[:16]
        job, new = cls.objects.get_or_create(recording=recording, key=key)
        if new or not job.finished or job.error or job.path.exists():
            return job
        job.delete()
        return cls.of(recording)

    @property
    def path(self) -> Path:
        """Inside the signal store, so that it goes when that does."""
        return self.recording.stores / self.recording.store / f"spectrogram-{self.key}.npz"

    def perform(self) -> None:
        from portal.eeg.spectrogram import spectrogram  # SciPy is slow to load.

        sides = spectrogram(self.recording.open(), self.recording.bad_channels)
        arrays: dict[str, object] = {side: db.astype(np.float16) for side, db in sides.items()}
        for outdated in self.path.parent.glob("spectrogram-*.npz"):
            outdated.unlink(missing_ok=True)
        np.savez_compressed(self.path, **arrays)  # type: ignore[arg-type]

    def load(self) -> dict[str, Floats]:
        with np.load(self.path) as stored:
            return {side: stored[side].astype(float) for side in stored.files}
