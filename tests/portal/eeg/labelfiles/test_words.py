import pytest

from portal.eeg.errors import BadInput
from portal.eeg.kinds import KINDS, Mark
from portal.eeg.labelfiles import LabelRow, guess_kind, to_marks

WORDS = {
    "seizure": "Seizure|SZ|fnsz|seiz|sz_foc_ia_nm|seizure onset|Seizure #2|absence seizure"
    "|Anfall|発作|non-convulsive seizure|seizure1|Приступ",
    "spike": "Spikes|spike-and-wave|sharp wave|IED|spsw|XLSpike|polyspike|interictal spike|棘波",
    "artifact": "Artefact|eyem|eye blink|BAD_muscle|spike-like artifact|ECG spike",
    "apnea": "Obstructive Apnea|central apnoea",
    "hypopnea": "Hypopnoea",
    "sleep_W": "Sleep stage W|wake|W",
    "sleep_N3": "Sleep stage 4|N3|Stage 3",
    "sleep_R": "REM|Sleep stage R",
    None: "no seizure|seizure button test|non-seizure|nonseizure|NoSeizure|seizure?|seizure end"
    "|possible spike|post-ictal|interictal|seizure-free|kein Anfall|発作なし|not a spike|bckg"
    "|rejected_spike|pseudoseizure|nesz|Sleep stage ?|1|S  1|R|square|BAD_ACQ_SKIP|eyes open|"
    "|small sharp spike|didn't have a seizure|non-epileptic seizure|w/o spikes",
}


@pytest.mark.parametrize(
    ("word", "kind"), [(word, kind) for kind, words in WORDS.items() for word in words.split("|")]
)
def test_the_kind_of_a_word(word, kind):
    assert guess_kind(word) == kind


def test_every_kind_is_its_own_word():
    assert [guess_kind(name) for name in KINDS] == list(KINDS)


def test_a_mapping_overrides_the_guess_and_none_leaves_out():
    rows = [LabelRow(1, 0, "IED"), LabelRow(2, 3, "fit", "F7"), LabelRow(4, 0, "sz")]
    marks = to_marks(rows, {"fit": "seizure", "sz": None})
    assert marks == [Mark(1, 0, "spike"), Mark(2, 3, "seizure", "F7")]


def test_a_mapping_to_an_unknown_kind_is_refused():
    with pytest.raises(BadInput, match=r"must be one of spike, .* not 'fit'"):
        to_marks([], {"sz": "fit"})
