"""On the public cohort. Its recording day all but gives the diagnosis away: see docs/stroke.md."""

import numpy as np
import pytest
from sklearn.model_selection import StratifiedKFold

from detection.methods import confounds, training, verdicts
from detection.methods.examples import from_folder
from detection.methods.registry import get_method
from detection.methods.wavelet import splits
from detection.methods.wavelet.study import Bench

pytestmark = pytest.mark.long
METHOD = get_method("wavelet-lr")


@pytest.fixture(scope="module")
def people(real_data):
    with from_folder(real_data / "cohort", METHOD.kinds) as examples:
        yield examples


def test_unseen_people_reach_the_published_f1(people):
    given = np.zeros(len(people))
    ill = list(map(verdicts.is_ill, people))
    for learn, test in StratifiedKFold(5, shuffle=True, random_state=0).split(ill, ill):
        model = training.train(METHOD, [people[index] for index in learn], None, 0)
        judged = verdicts.evaluate(METHOD, model, [people[index] for index in test])
        given[test] = [one["score"] for one in judged["verdicts"]]
    scores = verdicts.score(people, given, 0.5)
    print(verdicts.on_card(scores), scores["intervals"])
    assert scores["f1"] >= 0.72


def test_with_shuffled_diagnoses_the_auc_falls_to_chance(people):
    def auc(seed):
        bench = Bench(*splits.split(splits.shuffled(people, seed), "patient", seed), seed)
        return bench.result(bench.variants(["classifiers"])[0]).scores["auc"]

    # One AUC on 17 people varies by 0.15, so the mean of five by 0.07.
    aucs = [auc(seed) for seed in range(5)]
    assert np.mean(aucs) == pytest.approx(0.5, abs=0.2)


def test_the_recording_day_is_warned_of(people):
    (warning,) = confounds.warnings(people)
    assert "one day has 33 of the 35 patients with epilepsy and 1 of the 30 controls" in warning
