"""Senders and viewers on a real server."""

import json
import struct

import numpy as np
import pytest
from websockets.exceptions import ConnectionClosed, InvalidStatus

from tests.detection.live.senders import ARMED, RATE, absences, blocks, of_type, send, sending
from tests.portal.test_sockets import open_socket, until
from tests.server import wait_for


def end(socket):
    socket.send(json.dumps({"type": "end"}))
    return until(socket, lambda message: message["type"] == "ended")[-1]


def refusal(socket):
    """After a pause of some seconds, a stall alarm comes first."""
    return until(socket, lambda message: message["type"] != "alarm")[-1]["detail"]


def test_a_new_connection_takes_over_from_one_that_has_not_closed(program):
    with sending(program, "Takeover", triggers=ARMED) as (old, first):
        assert len(of_type(send(old, 0, 9), "trigger")) == 1
        with sending(program, "Takeover") as (new, second):
            assert (second["recording"], second["next"]) == (first["recording"], 9 * RATE)
            assert "taken over" in refusal(old)
            assert [int(one["time"]) for one in of_type(send(new, 9, 15), "trigger")] == [12]
            assert end(new)["duration_s"] == 15
    assert program.outcome(first["recording"])["status"] == "ready"


def test_a_viewer_that_reads_nothing_holds_nothing_up_and_can_catch_up(program):
    with sending(program, "Slow", triggers=ARMED) as (socket, started):
        send(socket, 0, 5)
        with open_socket(program, f"/ws/live/{started['recording']}/", max_queue=1) as viewer:
            for _ in range(300):  # 20 MB of answers, more than the sockets' buffers hold.
                viewer.send("0")
            assert len(of_type(send(socket, 5, 30), "trigger")) == 4
            assert end(socket)["duration_s"] == 30
            pieces = (message for message in viewer if isinstance(message, bytes))
            piece = [next(pieces) for _ in range(300)][-1]
    assert struct.unpack_from("<QQ", piece) == (0, 30 * RATE)
    samples = np.frombuffer(piece, "<f4", offset=16).reshape(-1, 19)
    np.testing.assert_array_equal(samples, absences()[: max(len(samples), RATE)])


def test_blocks_that_come_at_once_are_each_acknowledged_and_keep_their_gap(program):
    sent = [*blocks(0, 7, size=10), *blocks(8, 9, size=10)]
    with sending(program, "Burst") as (socket, started):
        for block in sent:
            socket.send(block.pack())
        told = until(socket, lambda message: message.get("seq") == sent[-1].seq)
        end(socket)
    assert [one["seq"] for one in of_type(told, "ack")] == [block.seq for block in sent]
    program.outcome(started["recording"])
    route = f"recordings/{started['recording']}/signal/?montage=referential&filter=off"
    stored = np.array(program.get(route)["channels"][0]["uv"], float)
    expected = absences()[: 9 * RATE, 0].copy()
    expected[7 * RATE : 8 * RATE] = np.nan
    np.testing.assert_allclose(stored, expected, atol=1e-3)


def test_a_bad_block_is_refused_with_its_cause_and_the_stream_goes_on(program):
    with sending(program, "Bad block") as (socket, _):
        send(socket, 0, 1)
        socket.send(b"no block")
        assert "a block is" in refusal(socket)
        with pytest.raises(ConnectionClosed, match="4400"):
            socket.recv(60)
    with sending(program, "Bad block") as (socket, started):
        assert started["next"] == RATE
        end(socket)


def test_sockets_are_for_the_cohort_alone(program, demo):
    outsider = demo.client("live-outsider", "Elsewhere")
    with sending(program, "Private") as (socket, started):
        watch = f"/ws/live/{started['recording']}/"
        for path, options in [
            (watch, {"headers": outsider.headers}),
            (watch, {"origin": "http://127.0.0.1:1"}),
            *((path, {"headers": {}}) for path in (watch, "/ws/live/", "/ws/live/send/")),
        ]:
            with pytest.raises(InvalidStatus, match="403"), open_socket(program, path, **options):
                pass
        with sending(outsider, "Private", cohort=program.cohort) as (_, answer):
            assert "in no cohort" in answer["detail"]
        end(socket)


@pytest.mark.long
def test_a_sender_that_vanishes_raises_the_stall_alarm(program):
    with sending(program, "Vanishes") as (socket, started):
        send(socket, 0, 1)
    route = f"streams/{started['recording']}/"
    # A first block that is late raises one at time 0 too.
    (alarm,) = wait_for(lambda: [one for one in program.get(f"{route}alarms/") if one["time"]])
    assert (alarm["kind"], alarm["time"]) == ("stall", 1)
    assert program.call("POST", f"{route}end/").json()["state"] == "ended"
