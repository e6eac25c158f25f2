import os

import django
from channels.routing import ProtocolTypeRouter, URLRouter

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")
django.setup(set_prefix=False)

from portal.gate import Gate  # noqa: E402 - models can be imported only once Django is set up.
from portal.handler import PooledHandler  # noqa: E402
from portal.urls import socket_patterns  # noqa: E402

application = ProtocolTypeRouter(
    {"http": Gate(PooledHandler()), "websocket": URLRouter(socket_patterns)}
)
