"""The standard montages, by name."""

from collections.abc import Collection

from portal.eeg.errors import BadInput
from portal.eeg.header import Header
from portal.eeg.montages.derivations import CHAINS, Inputs, as_recorded
from portal.eeg.montages.traces import Montage, Trace

_REFERENCES = {
    "average": Inputs.to_average,
    "ear": Inputs.to_ear,
    "cz": Inputs.to_cz,
    "laplacian": Inputs.to_neighbours,
}
MONTAGES = (*CHAINS, "referential", *_REFERENCES)
BELOW_THE_EEG = ("eog", "emg", "airflow", "spo2", "ecg")


def build_montage(header: Header, name: str, bad: Collection[str] = ()) -> Montage:
    """Channels whose names are in `bad` are still shown, but are in no average or Laplacian."""
    if name not in MONTAGES:
        raise BadInput(f"montage must be one of {', '.join(MONTAGES)}, not {name!r}")
    recorded = as_recorded(header)
    if name == "referential":
        return Montage(recorded + _below(header, ("other", "trigger", *BELOW_THE_EEG)))
    derived = _derive(Inputs(recorded, bad), name)
    bipolar = [trace for trace in recorded if trace.channel.reference]
    if len(derived) <= len(bipolar):
        cause = (
            "it is bipolar already" if bipolar else f"these channels cannot form the {name} montage"
        )
        note = f"Shown as recorded: {cause}."
        return Montage(build_montage(header, "referential").traces, note)
    shown = {index for trace in derived for index in (trace.first, *trace.second)}
    hidden = ", ".join(trace.name for trace in recorded if trace.first not in shown)
    note = f"Not in this montage: {hidden}." if hidden else ""
    return Montage(derived + _below(header, BELOW_THE_EEG), note)


def _derive(inputs: Inputs, name: str) -> list[Trace]:
    if name in CHAINS:
        return inputs.chains(CHAINS[name])
    return [derived for trace in inputs.all if (derived := _REFERENCES[name](inputs, trace))]


def _below(header: Header, types: tuple[str, ...]) -> list[Trace]:
    return [
        Trace(channel.name, channel, index, group=-1)
        for type in types
        for index, channel in enumerate(header.channels)
        if channel.type == type
    ]
