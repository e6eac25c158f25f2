from typing import Any

from django.contrib import admin
from django.urls import include, path, re_path
from drf_spectacular.views import SpectacularAPIView

from detection.live.urls import socket_patterns as live_sockets
from detection.sockets import RetrainingSocket
from portal.health import healthz
from portal.operations.status import status
from portal.records.sockets import FeedSocket, RecordingSocket

urlpatterns = [
    path("", include("portal.accounts.urls")),
    path("", include("portal.records.urls")),
    path("", include("annotations.urls")),
    path("", include("annotations.analyses.urls")),
    path("", include("detection.urls")),
    path("", include("detection.groups.urls")),
    path("", include("detection.live.urls")),
    path("", include("detection.reports.urls")),
    path("", include("detection.sleep.urls")),
    path("admin/status/", admin.site.admin_view(status), name="status"),
    path("admin/", admin.site.urls),
    path("api/v1/schema/", SpectacularAPIView.as_view()),
    path("healthz", healthz),
]
socket_patterns: list[Any] = [
    path("ws/recordings/<int:id>/", RecordingSocket.as_asgi()),
    path("ws/retrainings/<int:id>/", RetrainingSocket.as_asgi()),
    *live_sockets,
    re_path("", FeedSocket.as_asgi(), {"id": 0}),
]
handler500 = "portal.errors.server_error"
