from collections.abc import AsyncIterator, Iterable, Iterator
from pathlib import Path

from asgiref.sync import sync_to_async
from django.core.handlers.asgi import ASGIRequest
from django.http import HttpRequest, StreamingHttpResponse
from django.utils.http import content_disposition_header

BLOCK_BYTES = 1 << 20


def download(
    request: HttpRequest, blocks: Iterable[bytes], name: str, size: int | None, media_type: str
) -> StreamingHttpResponse:
    """An attachment, block by block. Under ASGI, Django would read a plain iterator whole."""
    content = _one_by_one(iter(blocks)) if isinstance(request, ASGIRequest) else blocks
    headers = {
        "Content-Disposition": content_disposition_header(True, name),
        "Cache-Control": "no-store",
    }
    if size is not None:
        headers["Content-Length"] = str(size)
    return StreamingHttpResponse(content, content_type=media_type, headers=headers)


def blocks_of(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        while block := file.read(BLOCK_BYTES):
            yield block


async def _one_by_one(blocks: Iterator[bytes]) -> AsyncIterator[bytes]:
    # In the request's own thread, whose database connection is closed when it ends.
    following = sync_to_async(lambda: next(blocks, None))
    while (block := await following()) is not None:
        yield block
