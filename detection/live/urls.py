from typing import Any

from django.urls import include, path

from detection.live import api, protocol, views
from detection.live.sockets.sending import SendingSocket
from detection.live.sockets.viewing import BoardSocket, StreamSocket

stream_api = [
    path("", api.StreamDetail.as_view()),
    path("acknowledge/", api.StreamAcknowledge.as_view()),
    path("alarms/", api.StreamAlarms.as_view()),
    path("end/", api.StreamEnd.as_view()),
    path("triggers/", api.StreamTriggers.as_view()),
]
urlpatterns = [
    path("live/", views.board, name="live"),
    path("live/<int:id>/", views.stream, name="stream"),
    path("api/v1/streams/", api.Streams.as_view()),
    path("api/v1/streams/<int:id>/", include(stream_api)),
]
_sockets: dict[str, Any] = {
    protocol.PATH.lstrip("/"): SendingSocket.as_asgi(),
    "ws/live/": BoardSocket.as_asgi(),
    "ws/live/<int:id>/": StreamSocket.as_asgi(),
}
socket_patterns: list[Any] = [path(route, application) for route, application in _sockets.items()]
