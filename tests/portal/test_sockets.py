import json

import pytest
from websockets.exceptions import ConnectionClosed, InvalidStatus
from websockets.sync.client import connect

from tests.support import edf, noise, simulated


def open_socket(client, path, headers=None, **options):
    address = client.server.url.replace("http", "ws") + path
    headers = client.headers if headers is None else headers
    return connect(address, additional_headers=headers, proxy=None, open_timeout=120, **options)


def until(socket, last):
    messages = [json.loads(socket.recv(120))]
    while not last(messages[-1]):
        messages.append(json.loads(socket.recv(120)))
    return messages


def is_ready(message):
    return message["type"] == "progress" and message["status"] == "ready"


@pytest.fixture(scope="module")
def finished(program):
    return program.outcome(program.upload(edf(noise(7)), "Sockets"))


def test_proposals_arrive_during_the_run_and_a_reconnect_loses_none(program):
    id = program.upload(simulated(2, 240)[0], "Stream")
    with open_socket(program, f"/ws/recordings/{id}/") as socket:
        early = until(socket, lambda message: message["type"] == "proposals")
    assert not any(map(is_ready, early))
    with open_socket(program, f"/ws/recordings/{id}/?cursor={early[-1]['cursor']}") as socket:
        messages = early + until(socket, is_ready)
    assert [one["cursor"] for one in messages] == list(range(1, len(messages) + 1))
    streamed = [proposal["id"] for one in messages for proposal in one.get("proposals", [])]
    assert sorted(streamed) == sorted(
        one["id"] for one in program.get(f"recordings/{id}/proposals/")
    )
    assert any(0 < one.get("progress", 0) < 1 for one in messages)


def test_labels_arrive_as_they_are_saved(program, finished):
    path = f"/ws/recordings/{finished['id']}/?cursor={finished['cursor']}"
    with open_socket(program, path, origin=program.server.url) as socket:
        label = {"onset": 2.5, "kind": "spike"}
        saved = program.call("POST", f"recordings/{finished['id']}/labels/", json=label).json()
        assert json.loads(socket.recv(60))["labels"] == [saved]


def test_a_socket_without_news_beats_if_asked_to(program, finished):
    cursor = program.get(f"recordings/{finished['id']}/")["cursor"]
    path = f"/ws/recordings/{finished['id']}/?cursor={cursor}&heartbeat=1"
    with open_socket(program, path) as socket:
        assert json.loads(socket.recv(60)) == {"cursor": cursor, "type": "heartbeat"}


def test_nobody_else_gets_a_socket(program, demo, finished):
    path = f"/ws/recordings/{finished['id']}/"
    attempts = [
        (path, {"headers": demo.client("socket-outsider", "Elsewhere").headers}),
        (path, {"headers": {}}),
        (path, {"headers": {"Authorization": "Token wrong"}}),
        (path, {"origin": "https://elsewhere.example"}),
        (path, {"origin": "http://127.0.0.1:1"}),
        (f"{path}?cursor=soon", {}),
        ("/ws/retrainings/1/", {}),
        ("/ws/nothing/", {}),
    ]
    for address, options in attempts:
        with pytest.raises(InvalidStatus, match="403"), open_socket(program, address, **options):
            pass


def test_an_open_socket_ends_with_its_users_access(program, demo, finished):
    leaver = demo.client("leaver", program.cohort)
    with open_socket(leaver, f"/ws/recordings/{finished['id']}/") as socket:
        until(socket, is_ready)
        demo.command("shell", "-c", "User.objects.get(username='leaver').cohorts.clear()")
        secret = {"onset": 7.25, "kind": "spike"}
        program.call("POST", f"recordings/{finished['id']}/labels/", json=secret)
        with pytest.raises(ConnectionClosed):
            until(socket, lambda one: any(x["onset"] == 7.25 for x in one.get("labels", [])))


def test_revoking_a_token_ends_its_silent_sockets(program, demo, finished):
    holder = demo.client("holder", program.cohort)
    paths = (f"/ws/recordings/{finished['id']}/", "/ws/live/")
    with open_socket(holder, paths[0]) as feed, open_socket(holder, paths[1]) as board:
        demo.shell("User.objects.get(username='holder').auth_token_set.all().delete()")
        for socket in (feed, board):
            with pytest.raises(ConnectionClosed, match="4404"):
                until(socket, lambda message: False)
