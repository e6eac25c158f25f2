"""What becomes of a sender's samples."""

import os
import time

import numpy as np
import pytest

from detection import versions
from detection.live import streams, watchdog
from detection.live.alarms import check_for_stall
from detection.live.models import Stream
from detection.live.protocol import Block
from detection.live.session import Ended
from portal.eeg.errors import BadInput
from portal.records.models import Recording
from tests.cast import work
from tests.detection.live.senders import ARMED, ONSETS, RATE, absences


def imported(sender):
    with pytest.raises(Ended):
        sender.tell(type="end")
    sender.session.close()
    work("files")
    return Recording.objects.get(pk=sender.stream.pk).open()


def silence(stream, seconds):
    os.utime(stream.spool.samples, (time.time() - seconds,) * 2)


def alarms(person, sender):
    return person.get(f"{sender.url}alarms/").json()["results"][::-1]


def test_each_seizure_is_an_alarm_however_the_samples_are_cut(link):
    found = [
        [
            (one["time"], one["onset"], one["channel"], one["score"])
            for one in link(key=f"blocks-of-{size}").send(0, 30, size=size).told("alarm")
        ]
        for size in (7, 7500)
    ]
    assert found[0] == found[1]
    assert [0 < one[0] - onset < 0.6 for one, onset in zip(found[0], ONSETS, strict=True)] == [
        True
    ] * 4


def test_the_stream_becomes_a_recording_and_lost_samples_a_gap(link):
    signals = imported(link(triggers=ARMED).send(0, 9).send(10.4, 11))
    assert signals.header.duration_s == pytest.approx(11)
    assert signals.header.gaps_s == [pytest.approx((9, 10.4))]
    expected = absences()[: 11 * RATE, 3].copy()
    expected[9 * RATE : round(10.4 * RATE)] = np.nan
    np.testing.assert_array_equal(signals.read(3, 0, 11), expected)
    events = {one.text: one.onset for one in signals.header.events}
    assert 6 < events["Live alarm"] == events["Live trigger"] < 6.6


@pytest.mark.parametrize("lost", [1, 2, 3, 10, 30])
def test_a_few_lost_samples_shift_nothing(link, lost):
    signals = imported(link().send(0, 1).send(1 + lost / RATE, 2))
    values = signals.read(0, 0, 2)
    assert np.isnan(values).sum() == lost
    np.testing.assert_array_equal(values[RATE + lost :], absences()[RATE + lost : 2 * RATE, 0])


def test_volts_are_stored_and_judged_as_microvolts(link):
    channels = [{"name": name, "unit": "V"} for name in ("Fp1", "Fp2")]
    sender = link(channels=channels).send(0, 8, frames=absences()[:, :2] * 1e-6)
    assert len(sender.told("alarm")) == 1
    np.testing.assert_allclose(imported(sender).read(0, 0, 8), absences()[:2000, 0], atol=1e-3)


def test_a_reconnect_goes_on_where_it_was_and_repeats_nothing(link):
    first = link(triggers=ARMED).send(0, 9)
    first.session.close()
    second = link(heard=first.told("alarm")[-1]["id"]).send(5, 15)
    assert second.told("started")[0]["next"] == 9 * RATE
    assert [int(one["time"]) for one in second.told("trigger") + second.told("alarm")] == [12, 12]
    np.testing.assert_array_equal(imported(second).read(0, 0, 15), absences()[: 15 * RATE, 0])
    assert Stream.objects.count() == 1


def test_half_a_sample_left_by_a_crash_is_dropped(link):
    first = link().send(0, 1)
    first.session.close()
    with first.stream.spool.samples.open("ab") as file:
        file.write(b"half")
    np.testing.assert_array_equal(imported(link().send(1, 2)).read(0, 0, 2), absences()[:500, 0])


def test_a_stream_is_resumed_only_as_it_was_and_by_its_sender(link, colleague):
    first = link().send(0, 1)
    first.session.close()
    again = {"resume": first.stream.pk, "key": "another-key"}
    with pytest.raises(BadInput, match="no stream"):
        link(colleague, **again)
    with pytest.raises(BadInput, match="another rate"):
        link(**again, rate_hz=200)
    with pytest.raises(BadInput, match="another patient"):
        link(**again, patient="P2")
    assert link(**again).stream == first.stream


@pytest.mark.parametrize(
    ("start", "cause"),
    [
        ({"cohort": "Elsewhere"}, "no cohort named 'Elsewhere'"),
        ({"rate_hz": 0}, "rate_hz"),
        ({"rate_hz": 5}, "one rate from"),
        ({"channels": []}, "channels"),
        ({"channels": [{"name": "Cz"}, {}]}, "name"),
        ({"channels": [{"name": "ECG", "type": "ecg"}]}, "no EEG channel"),
        ({"preset": "spikes"}, "must be one of seizures, absence"),
        ({"triggers": {"hourly_cap": 0}}, "hourly_cap"),
        ({"version": 2}, "version"),
        ({"now": "noon"}, "ISO date"),
    ],
)
def test_a_bad_start_names_its_cause_and_stores_nothing(link, outsider, start, cause):
    with pytest.raises(BadInput, match=cause):
        link(**start)
    assert not Recording.objects.exists()


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"short", "a block is 24 bytes"),
        (Block(0, 0, 0, np.zeros((5, 3))).pack(), "samples of 76 bytes"),
        (Block(0, 0, np.nan, np.zeros((5, 19))).pack(), "finite"),
        (Block(0, 2**60, 0, np.zeros((5, 19))).pack(), "the stream"),
        ("[1]", "JSON object"),
        ('{"type": "dance"}', "stimulated or end"),
    ],
    ids=range(6),
)
def test_a_bad_message_names_its_cause_and_loses_nothing(link, data, cause):
    sender = link().send(0, 1)
    with pytest.raises(BadInput, match=cause):
        sender.session.receive(data, time.monotonic())
    assert sender.stream.duration_s == 1


def test_a_stall_is_one_alarm_that_outlasts_its_cause(link, member):
    sender = link().send(0, 1)
    watchdog.check(0)
    assert alarms(member, sender) == []
    silence(sender.stream, 6)
    watchdog.check(0)
    watchdog.check(0)
    assert member.get(sender.url).json()["state"] == "stalled"
    sender.send(1, 2)
    watchdog.check(0)
    (stall,) = alarms(member, sender)
    assert (stall["kind"], stall["time"], stall["end"], stall["acknowledged"]) == (
        ("stall", 1, 2, None)
    )


def test_a_stream_that_ends_under_the_watchdogs_eyes_gets_no_stall(link, member):
    sender = link().send(0, 1)
    silence(sender.stream, 6)
    seen = Stream.objects.get()
    streams.end(Stream.objects.get(), "Ended by a reader.")
    check_for_stall(seen)
    assert alarms(member, sender) == []


def test_an_abandoned_stream_is_closed_but_not_just_after_a_restart(link, member):
    sender = link().send(0, 1)
    silence(sender.stream, 700)
    watchdog.check(watched_s=1)
    assert Stream.objects.running().exists()
    watchdog.check(watched_s=100)
    assert "without samples" in member.get(sender.url).json()["ending"]


def test_flat_leads_are_an_alarm(link):
    sender = link().send(0, 15, frames=np.zeros_like(absences()))
    assert [alarm.kind for alarm in sender.stream.alarms.all()] == ["unusable"]


def test_a_failed_detector_is_an_alarm_and_costs_no_samples(link, monkeypatch):
    sender = link().send(0, 1)
    monkeypatch.setattr("detection.methods.watching.Watcher.feed", lambda *args: 1 / 0)
    sender.send(1, 3)
    assert [alarm.kind for alarm in sender.stream.alarms.all()] == ["fault"]
    assert sender.stream.duration_s == 3


def test_the_default_preset_judges_with_the_active_model(link):
    stream = link(preset="seizures").send(0, 30).stream
    assert stream.version == versions.active(stream.version.method)
    assert not stream.alarms.exclude(kind="seizure").exists()
    assert stream.spool.trend(0, 1)[1][0, 0] > 28


def test_a_stream_without_samples_fails_with_that_cause(link, member):
    sender = link()
    member.post(f"{sender.url}end/")
    sender.session.close()
    work("files")
    assert "before any sample" in Recording.objects.get().error


def test_a_running_stream_leads_to_its_live_page(link, member):
    pk = link().send(0, 1).stream.pk
    for page in ("/", f"/recordings/{pk}/"):
        assert f'href="/live/{pk}/"' in member.get(page).text


def test_a_deleted_recording_leaves_no_samples(link, django_capture_on_commit_callbacks):
    sender = link().send(0, 1)
    with django_capture_on_commit_callbacks(execute=True):
        Recording.objects.get().delete()
    assert not sender.stream.folder.exists()
    with pytest.raises(BadInput, match="is gone"):
        sender.session.refresh()


def test_an_alarm_that_the_end_of_the_stream_cut_short_does_not_pass_for_over(link, member):
    sender = link().send(0, ONSETS[1] + 1)
    imported(sender)
    assert [one["cut_short"] for one in alarms(member, sender)] == [False, True]


def test_a_senders_doubt_about_the_unit_stays_a_warning_until_it_is_confirmed(link, member):
    sender = link(notes=["The unit is doubtful."]).send(0, 3)
    imported(sender)
    recording = sender.stream.recording
    assert "The unit is doubtful." in member.fetch(recording)["warnings"]
    member.tell(recording, "answers/", unit="uV")
    work("files")
    assert "The unit is doubtful." not in member.fetch(recording)["warnings"]
