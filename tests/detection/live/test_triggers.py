"""When a detection becomes a trigger, and who may see and change what."""

import time

import pytest

from detection.live import states
from portal.eeg.errors import BadInput
from portal.records.models import Assignment
from tests.detection.live.senders import ARMED, blocks


def log(person, sender):
    return person.get(f"{sender.url}triggers/").json()["results"][::-1]


@pytest.mark.parametrize(
    ("limits", "outcomes"),
    [
        ({}, ["unarmed"] * 4),
        (ARMED, [""] * 4),
        (ARMED | {"refractory_s": 10}, ["", "refractory", "", "refractory"]),
        (ARMED | {"hourly_cap": 3}, ["", "", "", "cap"]),
    ],
)
def test_triggers_are_off_until_armed_and_keep_their_limits(
    link, member, dispatched, limits, outcomes
):
    sender = link(triggers=limits).send(0, 30)
    assert [one["suppressed"] for one in log(member, sender)] == outcomes
    assert sender.told("trigger") == dispatched
    assert (len(dispatched), len(sender.told("alarm"))) == (outcomes.count(""), 4)


def test_the_cap_counts_the_last_hour_and_survives_a_reconnect(link):
    limits = ARMED | {"hourly_cap": 1}
    link(triggers=limits).send(0, 9).session.close()
    sender = link(triggers=limits).send(9, 15)
    assert [one["reason"] for one in sender.told("suppressed")] == ["cap"]
    for block in blocks(0, 9):
        later = type(block)(0, block.first + 3610 * 250, block.clock + 3610, block.frames)
        sender.session.receive(later.pack(), time.monotonic())
    assert len(sender.told("trigger")) == 1


def test_samples_that_were_held_up_raise_an_alarm_but_no_trigger(link):
    sender = link(triggers={"armed": True}, clock=100.0).send(0, 9)
    assert [one["reason"] for one in sender.told("suppressed")] == ["stale"]
    assert (len(sender.told("alarm")), sender.told("trigger")) == (1, [])


def test_arming_and_disarming_hold_from_the_next_sample(link, colleague):
    sender = link()
    assert colleague.patch(sender.url, ARMED, format="json").json()["armed_by"] == "colleague"
    sender.send(0, 9).session.close()
    sender = link()
    colleague.patch(sender.url, {"armed": False}, format="json")
    sender.send(9, 15).session.close()
    assert not link(triggers=ARMED).stream.armed  # A reconnect must not undo it.
    assert [(one["suppressed"], one["armed_by"]) for one in log(colleague, sender)] == [
        ("", "colleague"),
        ("unarmed", None),
    ]


def test_a_stimulus_is_logged_with_its_delay(link, member):
    sender = link(triggers=ARMED).send(0, 9)
    sender.tell(type="stimulated", trigger=sender.told("trigger")[0]["id"])
    (trigger,) = log(member, sender)
    assert 0 < trigger["delay_s"] < trigger["stimulated_s"]


@pytest.mark.parametrize("asked", [{"refractory_s": 0}, {"hourly_cap": "x"}, {"armed": 7}, [1]])
def test_bad_limits_are_refused(link, member, asked):
    assert member.patch(link().url, asked, format="json").status_code == 400


def test_an_ended_stream_is_disarmed_for_good(link, member):
    sender = link(triggers=ARMED).send(0, 1)
    assert member.post(f"{sender.url}end/").json()["armed"] is False
    assert member.patch(sender.url, {"armed": True}, format="json").status_code == 400


def test_an_alarm_waits_until_it_is_acknowledged_even_after_the_end(link, member, colleague):
    sender = link().send(0, 15)
    first, second = (one["id"] for one in sender.told("alarm"))
    member.post(f"{sender.url}end/")
    for person in (colleague, member):
        person.post(f"{sender.url}acknowledge/", {"alarms": [first]}, format="json")
    assert [one["id"] for one in states.of_board(member.user)["alarms"]] == [second]
    shown = member.get(f"{sender.url}alarms/").json()["results"]
    assert [one["acknowledged_by"] for one in shown] == [None, "colleague"]


def test_a_blind_reader_learns_nothing_of_the_detector(link, colleague):
    sender = link(triggers=ARMED).send(0, 9)
    Assignment.objects.create(
        recording_id=sender.stream.pk,
        reader=colleague.user,
        blind_to_detectors=True,
        assigned_by=colleague.user,
    )
    assert colleague.get(f"{sender.url}alarms/").json()["count"] == 0
    assert colleague.get(f"{sender.url}triggers/").status_code == 403
    assert states.of_board(colleague.user)["alarms"] == []
    assert states.of_stream(colleague.user, sender.stream)["blind"]
    assert colleague.patch(sender.url, {"hourly_cap": 99}, format="json").status_code == 403
    assert colleague.patch(sender.url, {"armed": False}, format="json").status_code == 200


def test_an_outsider_sees_no_stream_and_a_former_member_sends_no_more(link, member, outsider):
    sender = link().send(0, 9)
    assert outsider.get("/api/v1/streams/").json()["count"] == 0
    assert states.of_board(outsider.user) == {"type": "state", "streams": [], "alarms": []}
    member.user.cohorts.clear()
    with pytest.raises(BadInput, match="no longer yours"):
        sender.session.refresh()
