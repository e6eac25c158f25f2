"""`sharpwave stream` and `sharpwave stimulator`, as a researcher runs them."""

import signal
import socket
from contextlib import ExitStack

import numpy as np
import pytest

from tests.detection.live.senders import (
    absence_file,
    absences,
    lines,
    next_of,
    of_type,
    running,
    stream_args,
)
from tests.server import Server, wait_for

ABSENCE = ("--preset", "absence", "--arm", "--refractory", 1, "--max-delay", 60)
SECRET = "shared with the stimulator"


def assert_stored_whole(client, id):
    assert client.outcome(id)["duration_s"] == 30
    query = "start=0&duration=30&montage=referential&filter=off"
    channels = client.get(f"recordings/{id}/signal/?{query}")["channels"]
    stored = next(one["uv"] for one in channels if one["name"] == "Fp1")
    np.testing.assert_allclose(np.array(stored, float), absences()[:, 0], atol=0.05)


def test_a_real_absence_closes_the_loop_within_the_published_delay(program, demo, real_data):
    file = real_data / "seizures-other" / "sub-absence_spikewave.edf"
    args = stream_args(program, "Absence", file, *ABSENCE, "--stimulator", "--speed", 50)
    told = lines(demo.command(*args).stdout)
    (trigger,), (stimulus,) = of_type(told, "trigger"), of_type(told, "stimulus")
    assert 9 < trigger["time"] <= 9.6
    assert (stimulus["trigger"], told[-1]["duration_s"]) == (trigger["id"], 15)
    (logged,) = program.get(f"streams/{told[0]['recording']}/triggers/")
    assert logged["stimulated_s"] > logged["delay_s"] > 0


@pytest.mark.parametrize(
    ("args", "cause"),
    [
        (["--token", "wrong"], "refused the token"),
        (["--cohort", "Nowhere"], "no cohort named 'Nowhere'"),
        (["--url", "portal"], "--url must be"),
        (["--speed", "0"], "--speed must be"),
        (["--lsl", "amp"], "either a FILE or --lsl"),
    ],
)
def test_bad_input_is_one_line(program, demo, tmp_path, args, cause):
    done = demo.command(*stream_args(program, "Bad", absence_file(tmp_path), *args), check=False)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert cause in done.stderr


def test_a_portal_that_is_down_is_said_at_once(program, demo, tmp_path):
    with socket.socket() as nobody:
        nobody.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{nobody.getsockname()[1]}"
        args = stream_args(program, "Down", absence_file(tmp_path), "--url", url)
        assert "no Sharpwave portal answers" in demo.command(*args, check=False).stderr


@pytest.mark.long
def test_ctrl_c_ends_the_stream_and_a_killed_sender_can_resume(program, demo, tmp_path):
    args = stream_args(program, "Stopped", absence_file(tmp_path), *ABSENCE, "--speed", 4)
    with running(demo, args) as (process, told):
        next_of(told, "trigger")
        process.send_signal(signal.SIGINT)
        assert 6 < next_of(told, "ended")["duration_s"] < 30
        assert process.wait() == 0
    with running(demo, args) as (process, told):
        id = next(told)["recording"]
        next_of(told, "trigger")
    demo.command(*args, "--resume", str(id), "--speed", "100")
    assert_stored_whole(program, id)


@pytest.mark.long
def test_a_restart_of_the_portal_loses_nothing_and_the_webhook_stimulates(tmp_path):
    server = Server(tmp_path)
    with running(server, ["stimulator", "--secret", SECRET]) as (_, stimuli), ExitStack() as stack:
        with server.running():
            client = server.client("sender", "Ward")
            fields = f"cohort=Cohort.objects.get(), url={next(stimuli)['url']!r}, secret={SECRET!r}"
            server.command("shell", "-c", f"Webhook.objects.create({fields})")
            args = stream_args(client, "P1", absence_file(tmp_path), *ABSENCE, "--speed", 2)
            _, told = stack.enter_context(running(server, args))
            id = next(told)["recording"]
            assert next_of(told, "trigger")["id"] == next_of(stimuli, "stimulus")["trigger"]
            wait_for(lambda: client.get(f"streams/{id}/triggers/")[-1]["webhook"] == "delivered")
        next_of(told, "disconnected")
        with server.running():
            next_of(told, "resumed")
            next_of(told, "ended")
            assert_stored_whole(client, id)
            times = [int(one["time"]) for one in client.get(f"streams/{id}/triggers/")]
    assert times == [24, 18, 12, 6]
    assert "Traceback" not in server.output
