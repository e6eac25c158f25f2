import pytest

from detection import snapshots
from tests.cast import url, work
from tests.support import named, night

W, N2, N3 = "sleep_W", "sleep_N2", "sleep_N3"


@pytest.fixture
def sleep(member):
    return member.upload(night(1)[0])


def score(reader, recording, epoch, stage):
    assert reader.tell(recording, "stages/", epoch=epoch, stage=stage).status_code == 200


def run(member, recording, method):
    recording.runs.update(status="done")
    assert member.tell(recording, "runs/", method=method).status_code == 202
    work("analysis")


def test_an_epoch_has_one_label_whose_history_keeps_each_stage(sleep, member):
    for stage in (W, W, N2):
        score(member, sleep, 1, stage)
    (label,) = member.fetch(sleep, "labels/")
    assert (label["onset"], label["duration"]) == (30, 30)
    assert [one["kind"] for one in member.fetch(sleep, f"labels/{label['id']}/history/")] == [W, N2]
    score(member, sleep, 1, None)
    assert member.fetch(sleep, "labels/") == []
    assert "from 0 to 59, not 60" in member.tell(sleep, "stages/", epoch=60, stage=W).text


def test_scoring_inside_a_long_label_keeps_the_rest_of_it(sleep, member):
    member.label(sleep, 0, N2, duration=120)
    score(member, sleep, 1, N3)
    score(member, sleep, 2, None)
    assert member.fetch(sleep, "sleep/")["own"][:5] == [N2, N3, None, N2, None]


def test_ones_own_stage_stands_before_a_colleagues_which_blinding_hides(
    sleep, member, colleague, admin
):
    for reader, epoch, stage in ((member, 0, W), (colleague, 0, N2), (colleague, 1, N3)):
        score(reader, sleep, epoch, stage)
    assert member.fetch(sleep, "sleep/")["stages"][:2] == [W, N3]
    run(member, sleep, "slow-wave")
    assert N3 in member.fetch(sleep, "sleep/")["proposed"]
    admin.assign(sleep, member, blind_to_readers=True, blind_to_detectors=True)
    seen = member.fetch(sleep, "sleep/")
    assert (seen["stages"][:2], set(seen["proposed"])) == ([W, None], {None})
    assert member.get(url(sleep, "hypnogram/")).getvalue().split()[:2] == [b"W", b"?"]


def test_a_hypnogram_goes_in_and_comes_out_again(sleep, member):
    text = b"W\nN1\n?\nR\n" + b"N2\n" * 56
    answers = [
        member.post(url(sleep, "hypnogram/"), {"file": named("h.txt", text)}) for _ in range(2)
    ]
    assert [one.json()["changed"] for one in answers] == [59, 0]
    assert member.get(url(sleep, "hypnogram/")).getvalue() == text
    assert member.fetch(sleep, "sleep/")["summary"]["sleep_min"] == 29


def test_an_import_tells_of_a_stage_that_it_does_not_understand(sleep, member):
    text = b"onset,duration,stage\n0,30,W\n5,0,Lights off\n30,60,Tiefschlaf\n"
    answer = member.post(url(sleep, "hypnogram/"), {"file": named("h.csv", text)}).json()
    (warning,) = answer["warnings"]
    assert answer["changed"] == 1
    assert "2 epochs got no stage" in warning and "'Tiefschlaf'" in warning


def test_training_takes_scored_epochs_alone_and_a_disputed_one_as_a_share(
    sleep, cohort, member, colleague
):
    for reader, epoch, stage in (
        (colleague, 0, N2),
        (member, 0, N3),
        (member, 1, W),
        (member, 5, N3),
    ):
        score(reader, sleep, epoch, stage)
    (item,) = snapshots.collect("slow-wave", [cohort])
    assert [(mark.onset, mark.support) for mark in item.marks] == [(0, 0.5), (150, 1)]
    assert item.read == [(0, 60), (150, 180)]


def test_breathing_events_are_decided_and_counted_by_the_hour(sleep, member):
    planted = [mark for mark in night(1)[1] if mark.kind in ("apnea", "hypopnea")]
    run(member, sleep, "apnea")
    first, second, *_ = member.fetch(sleep, "proposals/")
    member.decide(sleep, first)
    member.decide(sleep, second, rejected=True)
    seen = member.fetch(sleep, "sleep/")
    assert [one["kind"] for one in seen["events"]] == [mark.kind for mark in planted]
    assert [one["standing"] for one in seen["events"][:3]] == ["accepted", "rejected", "open"]
    rates = {"labelled_per_hour": 2, "with_undecided_per_hour": 2 * (len(planted) - 1)}
    assert seen["breathing"] == {"of": "recording", **rates}


def test_the_screen_of_a_recording_that_is_not_imported_leads_to_its_state(sleep, member):
    type(sleep).objects.update(duration_s=0)
    assert member.get(f"/recordings/{sleep.pk}/sleep/").url == sleep.get_absolute_url()


def test_labelled_spikes_count_by_stage_where_they_were_signed_off(sleep, member):
    score(member, sleep, 0, N2)
    member.label(sleep, 10)
    assert member.fetch(sleep, "sleep/")["spikes"]["labelled"]["per_min"][N2] is None
    member.read(sleep, 0, 30)
    spikes = member.fetch(sleep, "sleep/")["spikes"]["labelled"]
    assert (spikes["per_min"][N2], spikes["spike_wave_index"]) == (2, 1 / 30)


def test_a_run_of_the_simulated_starter_says_so(sleep, member):
    run(member, sleep, "rem-wake")
    assert "only simulated" in member.fetch(sleep, "runs/")[-1]["notes"][0]


def test_scorers_are_compared_by_stage_and_a_consensus_overrules_them(
    sleep, member, colleague, admin
):
    for reader, stages in ((member, (W, N2, N2, N3)), (colleague, (W, N2, N3))):
        for epoch, stage in enumerate(stages):
            score(reader, sleep, epoch, stage)
    f1 = {one["kind"]: one["f1"] for one in member.fetch(sleep, "agreement/")}
    assert (f1[W], f1[N2], f1[N3]) == (1, 2 / 3, 0)
    assert {one["onset"] for one in admin.fetch(sleep, "disagreements/")} == {60}
    admin.tell(sleep, "consensus/", onset=60, duration=30, kind=N3)
    assert member.fetch(sleep, "sleep/")["stages"][:4] == [W, N2, N3, N3]
