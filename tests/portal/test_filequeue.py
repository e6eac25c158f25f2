from queue import Empty

import pytest

from portal.celery import app


@pytest.fixture
def link(tmp_path):
    folders = dict.fromkeys(["data_folder_in", "data_folder_out", "control_folder"], tmp_path)
    with app.connection_for_write(transport_options=folders) as link:
        yield link


def test_what_a_kill_left_half_written_stops_no_worker(link, tmp_path):
    for name in ("0_a.files.msg", "files.exchange"):
        (tmp_path / name).touch()
    with link.SimpleQueue("files", no_ack=True) as queue:
        queue.put("first")
        queue.put("second")
        assert [queue.get_nowait().payload for _ in range(2)] == ["first", "second"]
        with pytest.raises(Empty):
            queue.get_nowait()
    assert not list(tmp_path.glob("*.msg"))
