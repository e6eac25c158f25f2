"""Long recordings that are quick to make."""

from collections.abc import Mapping
from pathlib import Path

import edfio

from portal.eeg.signals import Floats

RECORD_COUNT = slice(236, 244)


def write_repeated(
    path: Path, channels: Mapping[str, Floats], rate_hz: int, duration_s: int
) -> None:
    """An EDF+ file of whole seconds of µV, repeated record by record under new time stamps."""
    signals = [
        edfio.EdfSignal(values, rate_hz, label=name, physical_dimension="uV")
        for name, values in channels.items()
    ]
    edf = edfio.Edf(signals, annotations=[edfio.EdfAnnotation(0, None, "room for a late stamp")])
    once = edf.to_bytes()
    header = bytearray(once[: edf.bytes_in_header_record])
    header[RECORD_COUNT] = b"%-8d" % duration_s
    record_bytes = (len(once) - len(header)) // edf.num_data_records
    with path.open("wb") as file:
        file.write(header)
        for second in range(duration_s):
            first = len(header) + second % edf.num_data_records * record_bytes
            record = once[first : first + 2 * len(signals) * rate_hz] + b"+%d\x14\x14" % second
            file.write(record.ljust(record_bytes, b"\0"))
