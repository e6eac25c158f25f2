"""Small recordings in every format, written byte by byte or by the format's usual library."""

import struct
from datetime import datetime, timedelta
from types import SimpleNamespace

import h5py
import numpy as np
from scipy.io import savemat

from portal.eeg.answers import Answers
from portal.eeg.importing import open_recording

RATE = 100
START = datetime(2024, 3, 5, 9, 1, 17)
NAMES = ("Fp1", "Cz")
# Four seconds in whole µV, so that most formats hold them exactly.
VALUES = np.random.default_rng(0).integers(-60, 60, (2, 4 * RATE)).astype(float)


def load(path, **answers):
    """The header's fields, with `values` by the clock and `stored` without the gaps."""
    with open_recording(path, Answers(**answers)) as signals:
        header = signals.header
        values = [signals.read(i, 0, header.duration_s) for i in range(len(header.channels))]
    return SimpleNamespace(
        header=header,
        names=[channel.name for channel in header.channels],
        types=[channel.type for channel in header.channels],
        events=[(round(e.onset, 6), round(e.duration, 6), e.text) for e in header.events],
        gaps=[(round(start, 6), round(stop, 6)) for start, stop in header.gaps_s],
        warnings=" ".join(header.warnings),
        values=values,
        stored=[row[np.isfinite(row)] for row in values],
    )


def edf(path, values=VALUES, names=NAMES, *, notes=None, bdf=False, signal=None, **fields):
    """`notes` has each record's annotations. `signal` and `fields` replace header fields."""
    width, records = 3 if bdf else 2, len(notes) if notes else 4
    parts = [np.reshape(np.rint(row).astype("<i4"), (records, -1)) for row in values]
    columns = {
        (16, "label"): list(names),
        (80, "transducer"): [""] * len(names),
        (8, "unit"): ["uV"] * len(names),
        (8, "low"): [-30000] * len(names),
        (8, "high"): [30000] * len(names),
        (8, "digital_low"): [-30000] * len(names),
        (8, "digital_high"): [30000] * len(names),
        (80, "filters"): [""] * len(names),
        (8, "samples"): [part.shape[1] for part in parts],
        (32, "reserved"): [""] * len(names),
    }
    extra = ["EDF Annotations", "", "", -1, 1, -32768, 32767, "", 60, ""]
    count = len(names) + bool(notes)
    fixed = {
        (8, "version"): b"\xffBIOSEMI" if bdf else "0",
        (80, "patient"): "MRN-4711 F 02-MAY-1951 Surname_Given",
        (80, "recording"): "Startdate 05-MAR-2024 X X X",
        (8, "date"): "05.03.24",
        (8, "time"): "09.01.17",
        (8, "header_bytes"): 256 * (count + 1),
        (44, "variant"): "EDF+C" if notes else "",
        (8, "records"): records,
        (8, "record_s"): 1,
        (4, "count"): count,
    }
    data = b"".join(_field(fields.get(key, value), size) for (size, key), value in fixed.items())
    for ((size, key), column), last in zip(columns.items(), extra, strict=True):
        cells = [*(signal or {}).get(key, column), *[last] * bool(notes)]
        data += b"".join(_field(cell, size) for cell in cells)
    for record in range(records):
        for part in parts:
            data += part[record].view("u1").reshape(-1, 4)[:, :width].tobytes()
        data += notes[record].ljust(60 * width, b"\0") if notes else b""
    path.write_bytes(data)
    return path


def _field(value, size):
    return (value if isinstance(value, bytes) else str(value).encode()).ljust(size)[:size]


def stamps(*seconds):
    return [f"+{second}\x14\x14\0".encode() for second in seconds]


def brainvision(folder, data=None, markers=(), *, more="", encoding="utf-8", **settings):
    common = {
        "DataFile": "rec.eeg",
        "MarkerFile": "rec.vmrk",
        "DataFormat": "BINARY",
        "DataOrientation": "MULTIPLEXED",
        "NumberOfChannels": 2,
        "SamplingInterval": 10000,
    } | settings
    header = "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\n"
    header += "".join(f"{key}={value}\n" for key, value in common.items())
    header += f"{more}\n[Channel Infos]\nCh1=Fp1,,0.5,µV\nCh2=Cz,,0.5,µV\n[Comment]\n50% = x\n"
    marks = "Brain Vision Data Exchange Marker File, Version 1.0\n[Marker Infos]\n"
    lines = ["New Segment,,1,1,0,20240305090117000000", *markers]
    marks += "".join(f"Mk{place}={line}\n" for place, line in enumerate(lines, 1))
    (folder / "rec.vhdr").write_text(header, encoding)
    (folder / "rec.vmrk").write_text(marks, encoding)
    (folder / "rec.eeg").write_bytes(data or (2 * VALUES.T).astype("<i2").tobytes())
    return folder / "rec.vhdr"


def persyst(folder, more="", dtype="<i2", date="2024.03.05", **settings):
    info = {
        "File": "rec.dat",
        "FileType": "Interleaved",
        "SamplingRate": RATE,
        "HeaderLength": 0,
        "Calibration": 0.5,
        "WaveformCount": 2,
        "DataType": 0,
    } | settings
    header = "[FileInfo]\n" + "".join(f"{key}={value}\n" for key, value in info.items())
    header += f"[Patient]\nLast=Surname\nTestDate={date}\nTestTime=09:01:17\n"
    (folder / "rec.lay").write_text(f"{header}[ChannelMap]\nCz=2\nFp1=1\n{more}", "utf-8")
    samples = (2 * VALUES.T).astype(dtype).tobytes()
    (folder / "rec.dat").write_bytes(bytes(info["HeaderLength"]) + samples)
    return folder / "rec.lay"


def nicolet(folder, sample_bytes=2):
    (folder / "rec.head").write_text(
        "start_ts=2024-03-05 09:01:17.250\nnum_samples=400\nsample_freq=100\nward=A\n"
        f"conversion_factor=0.5\nnum_channels=2\nelec_names=[Fp1,Cz]\nsample_bytes={sample_bytes}\n"
    )
    (folder / "rec.data").write_bytes((2 * VALUES.T).astype(f"<i{sample_bytes}").tobytes())
    return folder / "rec.data"


def nihon(folder, blocks=((0, (0, 17), VALUES),), log=(), extended=False):
    """A block is (seconds after START, electrode codes, µV). An entry is (45 bytes, 45 more)."""
    signature = b"EEG-1200A V01.00" if extended else b"EEG-1100C V01.00"
    data = _nihon_head(signature, 0x17FE)
    stub = [(0, (0,), np.zeros((1, RATE)))]
    for place, block in enumerate(stub if extended else blocks):
        data[0x411] = place + 1
        struct.pack_into("<I", data, 0x412 + 20 * place, len(data))
        data += _nihon_block(*block, extended=False)
    if extended:
        table = len(data)
        struct.pack_into("<I", data, 0x3EE, table)
        data += bytes(512)
        struct.pack_into("<BI", data, table + 17, 1, table + 256)
        data[table + 256 + 17] = len(blocks)
        for place, block in enumerate(blocks):
            struct.pack_into("<Q", data, table + 256 + 20 + 24 * place, len(data))
            data += _nihon_block(*block, extended=True)
    events = _nihon_head(signature, 0x400)
    for column, entry in enumerate((0x92, 0x92 + 22 * 20)):
        struct.pack_into("<I", events, entry, len(events))
        events += bytes(18) + bytes([len(log), 0])
        events += b"".join(pair[column].ljust(45, b"\0") for pair in log)
    (folder / "rec.EEG").write_bytes(data)
    (folder / "rec.LOG").write_bytes(events)
    (folder / "rec.21E").write_text("[ELECTRODE]\n0000=Fp1\n0017=Cz\n0026=EKG\n\n[SD_DEF]\n0000=0")
    return folder / "rec.EEG"


def _nihon_head(signature, size):
    data = bytearray(signature.ljust(size, b"\0"))
    struct.pack_into("<16sBI", data, 0x81, signature, 1, 0x400)
    return data


def _nihon_block(after_s, codes, values, extended):
    start, tenths = START + timedelta(seconds=after_s), len(values[0]) * 10 // RATE
    head = bytearray(f"\x01TIME{start:%H%M%S}".encode().ljust(0x48 if extended else 0x27, b"\0"))
    if extended:
        struct.pack_into("<20sII", head, 0x14, f"{start:%Y%m%d%H%M%S}".encode(), RATE, tenths)
        struct.pack_into("<H", head, 0x44, len(codes))
    else:
        date = bytes.fromhex(f"{start:%y%m%d%H%M%S}")
        struct.pack_into("<6sHI6xB", head, 0x14, date, RATE | 0xC000, tenths, len(codes))
    frames = np.vstack([np.rint(np.multiply(values, 10.24)) + 0x8000, np.zeros(len(values[0]))])
    table = b"".join(struct.pack("<H8x", code) for code in codes)
    return head + table + frames.T.astype("<u2").tobytes()


def m00(folder, settings="SamplingInterval[ms]=10.000 Bins/uV=2.000", names=" Fp1 Cz"):
    rows = "".join(f"{a:9.2f}{b:9.2f}\n" for a, b in 2 * VALUES.T)
    (folder / "rec.m00").write_text(f"TimePoints=400 Channels=2 {settings}\n{names}\n{rows}")
    return folder / "rec.m00"


def eeglab(folder, events=(), *, fdt=False, wrapped=False, compressed=False, **fields):
    """An event is (type, latency, duration), in samples counted from 1."""
    kinds = [(name, object) for name in ("type", "latency", "duration")]
    dataset = {
        "subject": "Surname",
        "nbchan": 2.0,
        "pnts": 400.0,
        "trials": 1.0,
        "srate": float(RATE),
        "data": "old name.fdt" if fdt else VALUES.astype("f4"),
        "chanlocs": np.array([(name,) for name in NAMES], [("labels", object)]),
        "event": np.array(list(events), kinds),
    } | fields
    if fdt:
        (folder / "rec.fdt").write_bytes(VALUES.T.astype("<f4").tobytes())
    savemat(folder / "rec.set", {"EEG": dataset} if wrapped else dataset, do_compression=compressed)
    return folder / "rec.set"


def eeglab_hdf5(folder, events=(("square", 101.0), ("rt", 201.0))):
    """Laid out as MATLAB's `save -v7.3` does."""
    path = folder / "rec.set"

    def put(group, name, value):
        is_text = isinstance(value, str)
        array = np.array([[ord(c)] for c in value], "u2") if is_text else np.atleast_2d(value)
        dataset = group.create_dataset(name, data=array)
        dataset.attrs["MATLAB_class"] = np.bytes_("char" if is_text else "double")
        return dataset.ref

    with h5py.File(path, "w", userblock_size=512) as file:
        dataset, refs = file.create_group("EEG"), file.create_group("#refs#")
        for name, value in {"srate": 100.0, "trials": 1.0, "data": VALUES.T}.items():
            put(dataset, name, value)
        types, latencies = zip(*events, strict=True)
        lists = {"chanlocs/labels": NAMES, "event/type": types, "event/latency": latencies}
        for name, values in lists.items():
            found = [[put(refs, str(len(refs)), value)] for value in values]
            dataset.create_dataset(name, data=found, dtype=h5py.ref_dtype)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")
    return path


def mne_raw(values=VALUES, names=NAMES, types="eeg"):
    import mne

    info = mne.create_info(list(names), RATE, types)
    return mne.io.RawArray(np.multiply(values, 1e-6), info, verbose="error")


def fif(folder):
    mne_raw().save(folder / "rec_raw.fif", verbose="error")
    return folder / "rec_raw.fif"


def table(folder, head="Time,Fp1,Cz\n", row="{t:.2f},{a},{b}\n", times=None, encoding="utf-8"):
    times = np.arange(400) / RATE if times is None else times
    rows = [
        row.format(n=n, t=t, a=a, b=b)
        for n, (t, a, b) in enumerate(zip(times, *VALUES, strict=True))
    ]
    (folder / "rec.csv").write_bytes((head + "".join(rows)).encode(encoding))
    return folder / "rec.csv"
