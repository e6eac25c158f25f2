"""The queue without Redis: Kombu's folder of messages, made safe against half-written files.

Kombu's own lets a worker take a message before it is written, and dies of what it reads. It also
keeps its routes in files, which one kill or full disk can leave empty for good.
"""

import time
import uuid
from contextlib import suppress
from pathlib import Path
from queue import Empty
from typing import Any

from kombu.transport import filesystem, virtual
from kombu.utils.json import dumps, loads

from portal.home import write_whole


class _Channel(filesystem.Channel):  # type: ignore[misc]
    # Every process declares the same routes, so they can stay in memory.
    supports_fanout = False
    get_table = virtual.Channel.get_table

    def _put(self, queue: str, payload: Any, **kwargs: Any) -> None:
        name = f"{time.time_ns()}_{uuid.uuid4()}.{queue}.msg"
        write_whole(Path(self.data_folder_out, name), dumps(payload))

    def _get(self, queue: str) -> Any:
        for path in sorted(Path(self.data_folder_in).glob(f"*.{queue}.msg")):
            with suppress(FileNotFoundError, ValueError):
                content = path.read_bytes()
                path.unlink()  # Of several workers, only one gets past this.
                return loads(content)
        raise Empty


class Transport(filesystem.Transport):  # type: ignore[misc]
    Channel = _Channel
