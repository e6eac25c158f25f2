"""The real settings, in a home that is thrown away."""

import atexit
import os
import shutil
import tempfile

os.environ["SHARPWAVE_HOME"] = tempfile.mkdtemp(prefix="sharpwave-tests-")
atexit.register(shutil.rmtree, os.environ["SHARPWAVE_HOME"], ignore_errors=True)
for name in ("DATABASE_URL", "REDIS_URL"):
    os.environ.pop(name, None)

from portal.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
