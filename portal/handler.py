"""Django's ASGI handler, with each request served by one thread of a pool.

All our views and middleware are synchronous. Django's own handler would give each request a new
thread and a new database connection, and cross to that thread once for every middleware.
"""

from concurrent.futures import ThreadPoolExecutor

from asgiref.sync import sync_to_async
from django.core.handlers.asgi import ASGIHandler
from django.db import connection
from django.http import HttpRequest, HttpResponseBase

THREADS = 32
BUSY = 2
"""With this many other requests under way, a process sheds the connection that it answers."""


class PooledHandler(ASGIHandler):
    def __init__(self) -> None:
        self.load_middleware(is_async=False)
        pool = ThreadPoolExecutor(THREADS, "request")
        self._serve = sync_to_async(self._respond, thread_sensitive=False, executor=pool)
        self._under_way = 0

    async def get_response_async(self, request: HttpRequest) -> HttpResponseBase:
        self._under_way += 1
        try:
            response = await self._serve(request)
        finally:
            self._under_way -= 1
        # Connections stay with the process that took them, which may have taken nearly all. The
        # client's next one goes to whichever process is free first.
        if self._under_way >= BUSY:
            response["Connection"] = "close"
        return response

    def _respond(self, request: HttpRequest) -> HttpResponseBase:
        try:
            return self.get_response(request)
        finally:
            connection.close_if_unusable_or_obsolete()
