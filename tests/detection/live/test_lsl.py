"""LSL discovers by broadcast. Here it runs only in child processes, configured for loopback."""

import os
import signal
import subprocess
import sys
import uuid
from pathlib import Path

import numpy as np
import pytest

from detection.live.client.lsl import Counter
from tests.detection.live.senders import RATE, absences, next_of, running, stream_args
from tests.server import wait_for

LOOPBACK = """\
[ports]
IPv6 = disable
[multicast]
ResolveScope = machine
MachineAddresses = {127.0.0.1}
ListenAddress = 127.0.0.1
Interfaces = {127.0.0.1}
[lab]
SessionID = sharpwave-tests
"""


@pytest.fixture
def loopback(tmp_path):
    """liblsl falls back on broadcast if it dislikes a file, so first see that it takes this one."""
    path = tmp_path / "lsl_api.cfg"
    path.write_text(LOOPBACK)
    environment = {"LSLAPICFG": str(path)}
    describe = [sys.executable, "-c", "import pylsl; pylsl.StreamInfo('opens no socket')"]
    done = subprocess.run(describe, env=os.environ | environment, capture_output=True, text=True)
    assert f"Configuration loaded from {path}" in done.stderr
    assert "default" not in done.stderr.lower()
    return environment


@pytest.mark.long
def test_a_source_is_forwarded_with_its_names_unit_and_gap(program, demo, loopback, tmp_path):
    name, path = uuid.uuid4().hex, tmp_path / "frames.npy"
    np.save(path, absences()[: 9 * RATE, :4])
    outlet = [sys.executable, "-P", Path(__file__).with_name("outlet.py"), name, path]
    args = stream_args(program, "LSL", "--lsl", name, "--preset", "absence")
    with (
        subprocess.Popen(outlet, env=os.environ | loopback, stdin=subprocess.PIPE) as source,
        running(demo, args, **loopback) as (sender, told),
    ):
        try:
            id = next(told)["recording"]
            wait_for(lambda: program.get(f"streams/{id}/")["duration_s"] >= 9, 60)
            assert 6 < next_of(told, "suppressed")["time"] < 6.6
            sender.send_signal(signal.SIGINT)
            assert next_of(told, "ended")["duration_s"] == 9
        finally:
            source.kill()
    program.outcome(id)
    query = "start=0&duration=9&montage=referential&filter=off"
    channels = program.get(f"recordings/{id}/signal/?{query}")["channels"]
    expected = absences()[: 9 * RATE, 0].copy()
    expected[3 * RATE : 4 * RATE] = np.nan
    stored = next(one["uv"] for one in channels if one["name"] == "Fp1")
    np.testing.assert_allclose(np.array(stored, float), expected, atol=0.01)


def test_even_stamps_show_one_lost_sample():
    stamps = np.delete(np.arange(1000), 700) / RATE
    assert Counter(0, RATE).place(stamps) == [(0, 0, 700), (701, 700, 999)]


def test_jitter_is_no_loss_but_a_long_silence_is():
    stamps = np.arange(1000) / RATE + np.random.default_rng(0).uniform(0, 0.02, 1000)
    counter = Counter(0, RATE)
    assert counter.place(stamps[:500]) == [(0, 0, 500)]
    ((first, _, _),) = counter.place(stamps[750:])
    assert first == pytest.approx(750, abs=6)
