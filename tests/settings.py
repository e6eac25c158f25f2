"""The real settings, in a home that is thrown away."""

import atexit
import os
import shutil
import tempfile

from tests.services import SCALED, Postgres, Redis

os.nice(19)  # Workers yield to all that is less nice, and would wait for every other test.
os.environ["SHARPWAVE_HOME"] = tempfile.mkdtemp(prefix="sharpwave-tests-")
atexit.register(shutil.rmtree, os.environ["SHARPWAVE_HOME"], ignore_errors=True)
os.environ["DATABASE_URL"] = Postgres().start().url if SCALED else ""
os.environ["REDIS_URL"] = Redis().start().url if SCALED else ""

from portal.settings import *  # noqa: E402, F403

del os.environ["DATABASE_URL"], os.environ["REDIS_URL"]  # What the tests start has its own.
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
