from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from django.db import transaction
from tqdm import tqdm

from annotations import labels, reading
from annotations.models import Label, Origin
from portal import commands
from portal.accounts.credentials import DEMO_ADMIN, DEMO_PHYSICIAN, set_random_password
from portal.accounts.models import Role, User
from portal.database import migrate
from portal.eeg.filesets import FileSet
from portal.eeg.kinds import Mark
from portal.eeg.privacy import Privacy
from portal.eeg.simulator import simulate_patient
from portal.eeg.writers.edf import EdfExport
from portal.records import importer, intake, originals
from portal.records.models import Cohort, Recording

COHORT = "Demo"
DURATION_S = 180.0
# The last ones head the worklist, and are left for the visitor to read.
FOCI = ("T8", "F7", "C3", "F8", "P7", "T7", "F8", "T7")
LABELLED = 6
KINDS_READ = ("spike", "seizure")


class Command(commands.Command):
    help = "Add a cohort of simulated patients, and print new passwords for its two users."

    def handle(self, *args: Any, **options: Any) -> None:
        migrate()
        cohort, _ = Cohort.objects.get_or_create(
            name=COHORT, defaults={"description": "Simulated EEG. None of it is from a person."}
        )
        self.stderr.write("Preparing the demo. The first time, this takes about a minute.", str)
        for number, focus in enumerate(tqdm(FOCI, unit="patient", disable=None, leave=False), 1):
            code = f"SIM-{number:02}"
            if not Recording.objects.filter(patient__cohort=cohort, patient__code=code).exists():
                _add_patient(cohort, code, number, focus)
        for name, role in ((DEMO_PHYSICIAN, Role.PHYSICIAN), (DEMO_ADMIN, Role.ADMIN)):
            user, _ = User.objects.get_or_create(username=name, defaults={"role": role})
            user.cohorts.add(cohort)
            self.stdout.write(f"{role.label} login: {name} / {set_random_password(user)}")


def _add_patient(cohort: Cohort, code: str, seed: int, focus: str) -> None:
    signals, marks = simulate_patient(seed, DURATION_S, spikes_per_min=8, seizures=1, focus=focus)
    start = datetime.now().replace(hour=9, minute=0, second=0, microsecond=0)
    signals.header = replace(signals.header, start=start - timedelta(days=len(FOCI) + 1 - seed))
    cohort.patients.update_or_create(code=code, defaults={"simulated": True})
    with originals.scratch() as folder:
        path = folder / f"{code}_simulated.edf"
        EdfExport(signals, [], Privacy(code, identified=True)).write(path)
        recording, _ = intake.add_recording(FileSet(path, (path,)), cohort, code, None)
    importer.import_now(recording)
    if seed <= LABELLED:
        _label(recording, marks)
    for run in recording.runs.all():
        run.run()


@transaction.atomic
def _label(recording: Recording, marks: list[Mark]) -> None:
    planted = [mark for mark in marks if mark.kind in KINDS_READ]
    labels.add(recording, [Label.of(mark, origin=Origin.SIMULATOR) for mark in planted])
    for kind in KINDS_READ:
        reading.mark_read(recording, None, kind, [(0.0, DURATION_S)])
