"""The database, the queue and the channel layer: files in the home, or PostgreSQL and Redis."""

from importlib.util import find_spec
from typing import Any

from portal import environment
from portal.settings.base import HOME, env

_DATABASE_URL = environment.url("DATABASE_URL", "postgres", "postgresql", "psql", "pgsql", "sqlite")
REDIS_URL = environment.url("REDIS_URL", "redis", "rediss", "redis+socket", "sentinel")
_PATIENCE_S = 5

_database: dict[str, Any] = (
    env.db_url_config(_DATABASE_URL)
    if _DATABASE_URL
    else {"ENGINE": "django.db.backends.sqlite3", "NAME": HOME / "sharpwave.sqlite3"}
)
if _database["ENGINE"].endswith("sqlite3"):
    _database["CONN_MAX_AGE"] = None  # A new connection would have to read the schema again.
    _database["OPTIONS"] = {
        # Without secure_delete, an erased patient's rows would linger in the file's free pages.
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA secure_delete=ON",
        # Immediate transactions wait for one another, where deferred ones would fail as "locked".
        "transaction_mode": "IMMEDIATE",
        "timeout": 30,
    }
else:
    _database["OPTIONS"] = {"connect_timeout": _PATIENCE_S} | _database.get("OPTIONS", {})
    if find_spec("psycopg_pool") and not _database.get("CONN_MAX_AGE"):
        _database["CONN_HEALTH_CHECKS"] = True
        _database["OPTIONS"]["pool"] = {
            "min_size": 1,
            "max_size": 16,
            "max_idle": 60,
            "timeout": 2 * _PATIENCE_S,
            "reconnect_timeout": _PATIENCE_S,  # Then the next request tries, with no long back-off.
        }
DATABASES = {"default": _database}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

CELERY_BROKER_URL = REDIS_URL or "localhost"
CELERY_BROKER_TRANSPORT = None if REDIS_URL else "portal.filequeue:Transport"
CELERY_BROKER_TRANSPORT_OPTIONS: dict[str, Any] = (
    {"socket_connect_timeout": 1, "socket_timeout": _PATIENCE_S, "socket_keepalive": True}
    if REDIS_URL
    else {
        "data_folder_in": str(HOME / "queue"),
        "data_folder_out": str(HOME / "queue"),
        "polling_interval": 0.1,
    }
)
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_PREFETCH_MULTIPLIER = 1  # A busy worker must not hoard what an idle one could take.
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_HIJACK_ROOT_LOGGER = False

# Not called "default", which every socket would then depend on: they must outlive Redis.
CHANNEL_LAYERS: dict[str, Any] = {}
if REDIS_URL.startswith(("redis:", "rediss:")) and find_spec("channels_redis"):
    CHANNEL_LAYERS["feeds"] = {
        "BACKEND": "channels_redis.pubsub.RedisPubSubChannelLayer",
        "CONFIG": {"hosts": [{"address": REDIS_URL, "socket_connect_timeout": 1}]},
    }
