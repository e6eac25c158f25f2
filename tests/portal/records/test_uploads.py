import base64

import pytest

from tests.support import edf

CHUNK = "application/offset+octet-stream"


def begin(person, size, name="rest.edf"):
    metadata = f"filename {base64.b64encode(name.encode()).decode()}"
    headers = {"Upload-Length": str(size), "Upload-Metadata": metadata}
    return person.post("/api/v1/uploads/", headers=headers)


def append(person, address, offset, data):
    return person.patch(address, data, content_type=CHUNK, headers={"Upload-Offset": str(offset)})


def finish(person, address):
    data = {"cohort": "Ward", "patient": "P1", "upload": [address.split("/")[-2]]}
    return person.post("/api/v1/recordings/", data, format="json")


def test_an_upload_goes_on_from_where_it_stopped(member):
    content = edf()
    address = begin(member, len(content))["Location"]
    assert append(member, address, 0, content[:1000])["Upload-Offset"] == "1000"
    assert "only 1000 of" in finish(member, address).json()["detail"]
    assert append(member, address, 0, content[:1000]).status_code == 409
    assert member.head(address)["Upload-Offset"] == "1000"
    assert append(member, address, 1000, content[1000:]).status_code == 204
    assert finish(member, address).status_code == 201
    assert member.send({"again.edf": content}).json()["duplicate"]
    assert member.head(address).status_code == 404


def test_an_upload_is_its_senders_alone(member, colleague):
    address = begin(member, 10)["Location"]
    assert colleague.head(address).status_code == 404
    assert append(colleague, address, 0, b"x").status_code == 404
    assert finish(colleague, address).status_code == 404


def test_no_more_is_taken_than_was_announced_or_allowed(member):
    assert append(member, begin(member, 10)["Location"], 0, bytes(11)).status_code == 413
    assert "limit" in begin(member, 10**13).json()["detail"]
    assert begin(member, -1).status_code == 400


@pytest.mark.parametrize("name", ["../../../secret.edf", "/tmp/secret.edf", "..\\secret.edf"])
def test_a_path_in_the_name_leads_nowhere(member, tmp_path, name):
    address = begin(member, len(edf()), name)["Location"]
    append(member, address, 0, edf())
    assert finish(member, address).json()["name"] == "secret.edf"
    assert not list(tmp_path.rglob("secret.edf"))
