"""What goes on in a portal while something happens to it."""

import threading
import uuid
from contextlib import contextmanager

import requests

from detection.benchmarks.recordings import write_repeated
from portal.eeg.simulator import simulate_patient
from tests.server import wait_for


def long_edf(folder, seconds):
    """A simulated minute with spikes, over and over."""
    signals, _ = simulate_patient(3, 60, spikes_per_min=14)
    channels = {c.name: signals.read(i, 0, 60) for i, c in enumerate(signals.header.channels)}
    write_repeated(folder / "long.edf", channels, 250, seconds)
    return (folder / "long.edf").read_bytes()


def only_run(server, cohort, *methods):
    server.shell(
        "from detection.models.choices import choose_methods;"
        f"choose_methods(Cohort.named({cohort!r}), {list(methods)!r})"
    )


def proposals(client, id):
    found = client.get(f"recordings/{id}/proposals/?page_size=5000")
    return sorted((one["method"], one["onset"], one["channel"], one["score"]) for one in found)


def health(server):
    return requests.get(f"{server.url}/healthz", timeout=120).json()


class Labelling:
    """Readers who save labels as fast as they can, and remember what the server answered."""

    def __init__(self, client, id):
        self.client, self.route = client, f"recordings/{id}/labels/"
        self.acknowledged, self.answers = [], set()

    @contextmanager
    def going_on(self, readers=2, pause_s=0.02):
        over = threading.Event()

        def label():
            while not over.wait(pause_s):
                self.save()

        threads = [threading.Thread(target=label) for _ in range(readers)]
        for thread in threads:
            thread.start()
        try:
            self.wait_for_more()
            yield self
        finally:
            over.set()
            for thread in threads:
                thread.join()

    def save(self):
        key = str(uuid.uuid4())
        try:
            answer = self.client.call(
                "POST", self.route, json={"onset": 1, "kind": "spike", "key": key}
            )
        except requests.RequestException:
            return None
        self.answers.add(answer.status_code)
        if answer.ok:
            self.acknowledged.append(key)
        return answer

    def wait_for_more(self):
        target = len(self.acknowledged) + 10
        wait_for(lambda: len(self.acknowledged) >= target)

    def stored_in(self, server):
        rows = server.query(
            "SELECT l.key, count(r.id) FROM annotations_label l "
            "LEFT JOIN annotations_revision r ON r.label_id = l.id GROUP BY l.id"
        )
        assert {revisions for _, revisions in rows} == {1}
        assert server.query("SELECT count(*) FROM accounts_auditentry WHERE action = 'label'") == [
            (len(rows),)
        ]
        return {str(uuid.UUID(str(key))) for key, _ in rows}
