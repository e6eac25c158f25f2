import pytest


@pytest.fixture(autouse=True)
def no_watchdog_thread(monkeypatch):
    """It would not see a test's transaction. Tests make its round themselves."""
    monkeypatch.setattr("detection.live.watchdog.start", lambda: None)


@pytest.fixture
def link(member, dispatched):
    """Connects a sender, by default the member's."""
    from tests.detection.live.senders import Link

    links = []

    def link(person=member, **start):
        links.append(Link(person.user))
        return links[-1].start(**start)

    yield link
    for one in links:
        one.session.close()


@pytest.fixture
def dispatched(monkeypatch):
    """What went to the webhook's thread, which would not see a test's transaction."""
    sent = []
    monkeypatch.setattr("detection.live.webhooks.dispatch", lambda *args: sent.append(args[1]))
    return sent
