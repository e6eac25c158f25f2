import os

from channels.routing import ProtocolTypeRouter, URLRouter
from django.core.asgi import get_asgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")
_http = get_asgi_application()

from portal.gate import Gate  # noqa: E402 - models can be imported only once Django is set up.
from portal.urls import socket_patterns  # noqa: E402

application = ProtocolTypeRouter({"http": Gate(_http), "websocket": URLRouter(socket_patterns)})
