import random
from dataclasses import replace
from types import SimpleNamespace

import pytest

from detection.methods.training import shortfall, split_by_patient, train
from portal.eeg.errors import BadInput
from tests.detection.methods.fakes import MODEL, Scripted, example, seizure, spike


def labels(patient, accepted=0, rejected=0, read=((0, 600),)):
    """Counts alone, with no signals."""
    marks = [spike(at, rejected=at >= accepted) for at in range(accepted + rejected)]
    return SimpleNamespace(patient=patient, marks=marks, read=read)


def patients(examples):
    return {each.patient for each in examples}


@pytest.mark.parametrize(
    ("examples", "context", "message"),
    [
        ([], {}, "needs 5 and has 0"),
        ([labels("A", 2, 9), labels("B", 2)], {}, "needs 5 and has 4"),
        ([labels("A", 9, read=[]), labels("B", 9, read=[])], {}, "nothing to use as negatives"),
        ([labels("A", 9), labels("B")], {}, "at least 2 patients"),
        ([labels("A", 3), labels("B", 4)], {}, "Without them: .* needs 5 and has 4"),
        ([labels("A", 9), labels("B", 9)], {"trained_on": ["A", "B"]}, "one more patient"),
        ([labels("A", 9), labels("B", 9)], {"held_out": ["A", "B"]}, "Without them: .* has 0"),
        ([labels("A", 9, read=[]), labels("B", 1)], {}, "Without them: .* negatives"),
    ],
)
def test_shortfall_says_what_is_missing(examples, context, message):
    with pytest.raises(BadInput, match=message):
        raise BadInput(shortfall(Scripted(min_marks=5), examples, **context))


def test_a_read_span_that_is_all_seizure_is_no_negative():
    examples = [example(patient, [seizure(0, 600)]) for patient in "AB"]
    assert "negatives" in shortfall(Scripted("seizure"), examples)


def test_rejections_alone_are_negatives_enough():
    assert shortfall(Scripted(), [labels(patient, 1, 1, read=[]) for patient in "AB"]) is None


def test_no_shortfall_means_that_every_seed_splits_well():
    rng, method, checked = random.Random(0), Scripted(min_marks=4), 0
    for _ in range(500):
        reads = ([], [(0, 600)])
        examples = [
            labels(rng.choice("ABCDEF"), rng.choice((0, 0, 1, 3, 5)), read=rng.choice(reads))
            for _ in range(rng.randint(1, 8))
        ]
        held_out, seen = ({p for p in "ABCDEF" if rng.random() < 0.2} for _ in range(2))
        if shortfall(method, examples, held_out, seen):
            continue
        checked += 1
        training, test = split_by_patient(examples, rng.randrange(99), held_out, seen, 4)
        assert sum(len(each.marks) for each in training) >= 4
        assert any(each.read for each in training)
        assert any(each.marks for each in test)
        assert len(training) + len(test) == len(examples)
        assert not patients(test) & (patients(training) | seen)
        assert not patients(training) & (held_out - seen)
    assert checked > 100


def test_a_quarter_of_patients_with_and_without_marks_are_held_out_by_the_seed():
    examples = [labels(f"P{n}", accepted=int(n < 8)) for n in range(12)]
    _, test = split_by_patient(examples, 1)
    assert [len(each.marks) for each in test] == [1, 1, 0]
    assert patients(split_by_patient(examples[::-1], 1)[1]) == patients(test)
    assert patients(split_by_patient(examples, 2)[1]) != patients(test)


def test_the_card_tells_the_lineage_and_drops_the_scores_of_the_base():
    base = replace(MODEL, card={"data": "Set X.", "patients": ["Z"], "scores": {"f1": 1}})
    card = train(Scripted(), [example("A", [spike(1), spike(2, rejected=True)])], base, 7).card
    assert card == {
        "data": "1 accepted and 1 rejected spike labels and 10.0 minutes of read EEG, from "
        "1 patient. It started from a model trained on: Set X.",
        "patients": ["A", "Z"],
        "seed": 7,
        "scores": {},
    }


def test_training_on_too_few_labels_is_refused():
    with pytest.raises(BadInput, match="needs 2 and has 1"):
        train(Scripted(min_marks=2), [example("A", [spike(1)])], None, 0)
