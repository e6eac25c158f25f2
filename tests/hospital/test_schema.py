import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.server import Server
from tests.support import simulated

pytestmark = [pytest.mark.long, pytest.mark.stack]

# Left to itself it would invent ids, and test little but the 404.
CONFIG = """
[parameters]
"path.id" = 1
"path.label" = 1
"path.proposal" = 1
"path.decomposition" = 1

# It cannot write this route's media type.
[[operations]]
include-name = "PATCH /api/v1/uploads/{key}/"
enabled = false
"""
# Every boundary value and a deeper search take five minutes, and are for when the API changes.
THOROUGH = os.environ.get("SHARPWAVE_TEST_THOROUGH")
PHASES, EXAMPLES = ("coverage,fuzzing", "25") if THOROUGH else ("fuzzing", "10")


def test_no_request_that_the_schema_suggests_gives_a_server_error(tmp_path):
    server = Server(tmp_path, SHARPWAVE_API_RATE="1000000")
    admin = server.client("fuzzer", "Ward", "admin")
    with server.running():
        admin.outcome(admin.upload(simulated(1, 20)[0], "P1"))
        admin.call("POST", "recordings/1/labels/", json={"onset": 1, "kind": "spike"})
        admin.call("POST", "recordings/1/decompositions/", json={"start": 0, "duration": 20})
        (tmp_path / "schemathesis.toml").write_text(CONFIG)
        command = [
            *(
                Path(sys.executable).with_name("schemathesis"),
                "run",
                f"{server.url}/api/v1/schema/",
            ),
            *("--header", f"Authorization: {admin.headers['Authorization']}"),
            *("--checks", "not_a_server_error", "--phases", PHASES),
            *("--max-examples", EXAMPLES, "--generation-deterministic", "--no-shrink"),
            *("--suppress-health-check", "all", "--request-timeout", "120"),
        ]
        # A correction would put the recording out of reach of the other routes.
        correcting = "/api/v1/recordings/{id}/answers/"
        for which in ("--exclude-path", "--include-path"):
            done = subprocess.run(
                [*command, which, correcting], cwd=tmp_path, capture_output=True, text=True
            )
            assert done.returncode == 0, done.stdout + server.output
            print(done.stdout[-1500:])
    assert "Traceback" not in server.output, server.output
