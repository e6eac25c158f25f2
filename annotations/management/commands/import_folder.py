import json
from argparse import ArgumentParser
from collections import Counter
from pathlib import Path
from typing import Any

from tqdm import tqdm

from annotations import imports, reading
from portal import commands
from portal.database import migrate
from portal.eeg.answers import Answers
from portal.eeg.errors import BadInput
from portal.eeg.folders import Entry, scan_folder
from portal.eeg.kinds import KINDS
from portal.eeg.labelfiles import preview_label_file
from portal.eeg.options import add_answer_flags, answers_from
from portal.records import diagnosing, importer, intake
from portal.records.models import Cohort, Patient, Recording


class Command(commands.Command):
    help = "Add the patients, recordings and labels of a labelled folder or a BIDS tree."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("folder", type=Path)
        parser.add_argument("--cohort", required=True, help="created if new")
        parser.add_argument(
            "--read-for",
            action="append",
            default=[],
            choices=list(KINDS),
            metavar="KIND",
            help="recordings with an events file count as fully read for this kind",
        )
        add_answer_flags(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        flags = answers_from(options)
        entries = scan_folder(options["folder"], self.warn)
        migrate()
        cohort = Cohort.named(options["cohort"])
        self.counts = Counter(recordings=0, already_there=0, labels=0)
        causes = []
        for entry in tqdm(entries, unit="recording", disable=None):
            try:
                recording = self.add_recording(entry, cohort, flags)
                if entry.events and recording.duration_s:
                    self.add_labels(recording, entry.events, options["read_for"])
            except BadInput as error:
                causes.append(str(error))
        self.stdout.write(json.dumps({**self.counts, "failed": len(causes)}))
        for cause in causes[:-1]:
            self.warn(cause)
        if causes:
            raise BadInput(causes[-1])

    def warn(self, message: str) -> None:
        tqdm.write(message, self.stderr)

    def add_recording(self, entry: Entry, cohort: Cohort, flags: Answers) -> Recording:
        answers = Answers(flags.rate_hz, flags.unit, channels=entry.answers.channels)
        recording, new = intake.add_recording(entry.fileset, cohort, entry.patient, None, answers)
        if recording.question and answers.rate_hz:
            importer.correct(recording, answers)
        importer.import_now(recording)
        if recording.question:
            raise BadInput(f"{recording.name}: needs input; give --rate, or answer in the portal")
        if not recording.store:
            cause = recording.error
            intake.discard(recording)
            raise BadInput(cause)
        self.counts["recordings" if new else "already_there"] += 1
        sex = entry.participant.get("sex", "").casefold()
        if sex in ("f", "female", "m", "male"):
            Patient.objects.filter(pk=recording.patient_id, sex="").update(sex=sex[0].upper())
        if warning := diagnosing.take_from_row(recording, entry.participant):
            self.warn(warning)
        return recording

    def add_labels(self, recording: Recording, path: Path, read_for: list[str]) -> None:
        header = recording.open().header
        file = preview_label_file(path, header)
        unknown = {word.word: "other" for word in file.words if word.kind is None}
        self.counts["labels"] += imports.import_labels(recording, file, path.name, None, unknown)
        for warning in file.warnings:
            self.warn(f"{path.name}: {warning}")
        if unknown:
            self.warn(f"{path.name}: kept as kind 'other': {', '.join(list(unknown)[:10])}")
        for kind in read_for:
            reading.mark_read(recording, None, kind, [(0.0, header.duration_s)])
