"""Uploads as the generated Java client sends them."""

import gzip
import json

import pytest

from tests.cases import EXAMPLES
from tests.service.trials import refused

FORM = "/v1/histories/form"
LOG = (EXAMPLES / "history.csv").read_bytes()
HEADERS = {"Content-Type": "multipart/form-data; boundary=q3_Zb-7"}
END = b"--q3_Zb-7--\r\n"


def part(content=LOG, name="file", encoding="binary"):
    """As Apache's MultipartEntityBuilder writes it."""
    head = (
        f'--q3_Zb-7\r\nContent-Disposition: form-data; name="{name}"; filename="history.csv"\r\n'
        f"Content-Type: application/octet-stream\r\nContent-Transfer-Encoding: {encoding}\r\n\r\n"
    )
    return head.encode() + content + b"\r\n"


def samples(client, created):
    assert created.status_code == 201, created.text
    return client.get(created.headers["Location"] + "/samples.csv").content


def test_a_form_is_read_like_the_file_itself(client):
    file, options = gzip.compress(LOG), {"label": "給水", "timezone": "Asia/Tokyo"}
    created = client.post(FORM, content=iter([part(file), END]), headers=HEADERS, params=options)
    assert samples(client, created) == samples(client, client.post("/v1/histories", content=file, params=options))
    assert created.json()["label"] == "給水"


def test_a_form_of_several_megabytes_loses_nothing(client):
    text = b"time_s,temperature_c\r\n" + b"".join(b"%d.0,%d.5\r\n" % (row, row % 311) for row in range(200_000))
    assert samples(client, client.post(FORM, files={"file": text})) == text.replace(b"\r", b"")


@pytest.mark.parametrize(
    ("body", "pointer", "advice"),
    [
        (part(b"f", "unit") + part() + END, "/unit", "in the query"),
        (part() + part(b"f", "unit") + END, "/unit", "in the query"),
        (part() + part() + END, "/file", "one file"),
        (part(encoding="base64") + END, "/file", "Content-Transfer-Encoding"),
        (END, "/file", "the part `file`"),
        (part(), "", "closing boundary"),
        (LOG, "", "boundary"),
        (part(name="n" * 100_000) + END, "", "well-formed"),
    ],
    ids=["option before", "option after", "two files", "encoded", "no file", "cut short", "no form", "long header"],
)
def test_a_form_that_would_lose_something_is_refused(service, client, body, pointer, advice):
    assert advice in refused(client.post(FORM, content=body, headers=HEADERS))[pointer]
    assert list(service.scratch.glob("striation-upload-*")) == []


@pytest.mark.parametrize(
    "media_type", ["text/csv", "multipart/form-data", "multipart/form-data; boundary=" + "b" * 999]
)
def test_a_form_must_say_that_it_is_one(client, media_type):
    response = client.post(FORM, content=part() + END, headers={"Content-Type": media_type})
    assert list(refused(response)) == ["/header/Content-Type"]


@pytest.mark.parametrize("name", [json.dumps("/srv/logs/給水"), json.dumps("C:\\logs\\april.csv"), "logs/april.xlsx"])
def test_the_name_of_a_file_is_no_log(client, name):
    response = client.post("/v1/histories", content=name, headers={"Content-Type": "application/octet-stream"})
    assert "only the name of a file" in refused(response)[""]
