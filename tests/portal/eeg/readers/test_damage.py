"""Whatever is done to a file, reading it ends in a recording or in one line that names a file."""

import re
import tempfile
import zipfile
from functools import cache
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from portal.eeg.answers import Answers
from portal.eeg.errors import BadInput
from portal.eeg.filesets import explain_unreadable, find_recordings
from portal.eeg.importing import open_recording
from tests.portal.eeg.readers import files

EXAMPLES = 40
NOTES = [b"+0\x14\x14\0+0.5\x151\x14a\x14", *files.stamps(1, 5, 6)]
LOG = [(b"event".ljust(20, b"\0") + b"000001(240305090118)", bytes(24) + b"140000")]
BLOCKS = ((0, (0, 17), files.VALUES[:, :200]), (5, (0, 26), files.VALUES[:, 200:]))
EVENTS = [("boundary", 200.5, 300.0), ("spike", 301.0, 0.0)]
PAUSE = ["New Segment,,201,1,0,20240305090122000000", "Comment,a,301,5,0"]
OPENBCI = "%OpenBCI Raw EEG Data\n%Number of channels = 2\n%Sample Rate = 100 Hz\n%Timestamp\n"


def zipped(folder):
    with zipfile.ZipFile(folder / "rec.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in pristine("brainvision")[1].items():
            archive.writestr(zipfile.ZipInfo(f"study/{name}"), data, zipfile.ZIP_DEFLATED)
    return folder / "rec.zip"


def text_brainvision(orientation, lines):
    text = "\n".join(" ".join(map(str, line)) for line in lines).encode()
    return lambda at: files.brainvision(at, text, DataFormat="ASCII", DataOrientation=orientation)


WRITERS = {
    "edf": lambda at: files.edf(at / "rec.edf", notes=NOTES, variant="EDF+D"),
    "bdf": lambda at: files.edf(at / "rec.bdf", names=["Cz", "Status"], bdf=True),
    "brainvision": lambda at: files.brainvision(at, markers=PAUSE),
    "brainvision rows": text_brainvision("MULTIPLEXED", files.VALUES.T),
    "brainvision lines": text_brainvision("VECTORIZED", files.VALUES),
    "persyst": lambda at: files.persyst(at, "[SampleTimes]\n0=1\n200=6\n[Comments]\n3,1,0,7,a"),
    "nicolet": files.nicolet,
    "nihon": lambda at: files.nihon(at, BLOCKS, LOG),
    "nihon 1200": lambda at: files.nihon(at, BLOCKS, LOG, extended=True),
    "m00": files.m00,
    "eeglab": lambda at: files.eeglab(at, EVENTS, wrapped=True),
    "eeglab fdt": lambda at: files.eeglab(at, EVENTS, fdt=True),
    "eeglab compressed": lambda at: files.eeglab(at, EVENTS, compressed=True),
    "eeglab 7.3": files.eeglab_hdf5,
    "fif": files.fif,
    "csv": files.table,
    "csv dates": lambda at: files.table(at, row="2024-03-05 09:01:{t:05.2f},{a},{b}\n"),
    "openbci": lambda at: files.table(at, OPENBCI, "{n}, {a}, {b}, 170962927{t:.2f}\n"),
    "column": lambda at: files.table(at, "", "{a}\n"),
    "zip": zipped,
}
PIECES = st.binary(min_size=1, max_size=4) | st.sampled_from(
    [
        *(b"\0\0\0\0", b"\xff\xff\xff\xff", b"\xff\xff\xff\x7f", b"\x7f\xff\xff\xff", b"\x14"),
        *(b"0", b"-1", b"99999999", b"1e308", b"1e-300", b"1e29", b"nan", b"inf", b"0.5", b""),
        *(b"\n", b",", b'"', b"=", b" ", b"../", "²".encode()),
    ]
)
CHANGES = st.tuples(
    st.sampled_from(["cut", "overwrite", "overwrite", "insert", "delete", "number", "number"]),
    st.integers(0, 99),
    st.randoms(use_true_random=True),
    PIECES,
)


@cache
def pristine(kind):
    with tempfile.TemporaryDirectory() as folder:
        main = WRITERS[kind](Path(folder))
        return main.name, {path.name: path.read_bytes() for path in sorted(Path(folder).iterdir())}


def changed(data, how, random, piece):
    """Half of the changes fall near the start, where the headers are, and few in padding."""
    places = [at for at, byte in enumerate(data) if byte not in b"\0 "] or [0]
    at = random.choice(places[: random.choice([150, len(places)])])
    if how == "number" and (numbers := list(re.finditer(rb"[\d.]+", data))):
        low, high = random.choice(numbers[: random.choice([20, len(numbers)])]).span()
        return data[:low] + piece + data[high:]
    rest = {"cut": len(data), "insert": at, "delete": at + 9}.get(how, at + len(piece))
    return data[:at] + (b"" if how in ("cut", "delete") else piece) + data[rest:]


@pytest.mark.parametrize("kind", WRITERS)
@settings(
    max_examples=EXAMPLES,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
@given(changes=st.lists(CHANGES, min_size=1, max_size=3))
def test_a_damaged_file_is_read_or_refused(kind, changes):
    main, contents = pristine(kind)
    contents = dict(contents)
    for how, which, random, piece in changes:
        name = list(contents)[which % len(contents)]
        contents[name] = changed(contents[name], how, random, piece)
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder) / name for name in contents]
        for path in paths:
            path.write_bytes(contents[path.name])
        assert find_recordings(paths) or "rec" in explain_unreadable(paths)
        answers = Answers(rate_hz=100 if kind == "column" else None)
        try:
            with open_recording(Path(folder) / main, answers) as signals:
                for index in range(len(signals.header.channels)):
                    assert len(signals.read_samples(index, 0, 50)) == 50
        except BadInput as error:
            assert str(error).startswith("rec")
