"""What an author does, through the API."""

from tests.cast import url


def write(author, recording, **fields):
    data = {"revision": author.fetch(recording, "report/draft/")["revision"], **fields}
    return author.patch(url(recording, "report/draft/"), data, format="json")


def as_read(author, recording):
    """What a signature must name."""
    return {
        "revision": author.fetch(recording, "report/draft/")["revision"],
        "fingerprint": author.fetch(recording, "report/")["draft"]["fingerprint"],
    }


def sign(author, recording, **fields):
    assert write(author, recording, **fields).status_code == 200
    response = author.tell(recording, "report/sign/", **as_read(author, recording))
    assert response.status_code == 201, response.content
    return response.json()


def content(author, recording):
    return author.fetch(recording, "report/")["draft"]["content"]


def page(reader, recording, route="report/"):
    response = reader.get(f"/recordings/{recording.pk}/{route}")
    assert response.status_code == 200, response.content
    return " ".join(response.text.split())
