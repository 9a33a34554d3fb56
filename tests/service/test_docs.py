"""The manual names every setting, command, metric and error, and its examples are true."""

import json
import re
import subprocess
import sys

import pytest
import typer

from striation.cli import app
from striation.settings import Settings
from striation_schemas.analyses import AnalysisError
from tests.cases import EXAMPLES

API = (EXAMPLES.parent / "docs/reference/api.md").read_text(encoding="utf-8")
DEPLOYMENT = (EXAMPLES.parent / "docs/operations/deployment.md").read_text(encoding="utf-8")


def block(language):
    return re.search(f"```{language}\n(.*?)```", API, re.DOTALL)[1]


def test_the_table_of_settings_has_each_with_its_default_and_no_other():
    rows = dict(re.findall(r"^\| `STRIATION_(\w+)` \| (.*?) \|", DEPLOYMENT, re.MULTILINE))
    assert set(rows) == {name.upper() for name in Settings.model_fields}
    for name, field in Settings.model_fields.items():
        if field.default_factory is None:
            assert rows[name.upper()] == f"`{field.default}`"


@pytest.mark.parametrize("name", sorted(typer.main.get_command(app).commands))
def test_every_command_is_listed(name):
    assert f"| `striation {name}" in API


def test_every_error_code_is_listed():
    codes = re.findall(r"`\w+`", AnalysisError.model_fields["code"].description)
    assert codes
    assert [code for code in codes if code not in API] == []


def test_the_table_of_metrics_is_what_is_served(client):
    served = re.findall(r"^# TYPE (striation_\w+)", client.get("/metrics").text, re.MULTILINE)
    listed = re.findall(r"^\| `(striation_\w+)`", DEPLOYMENT, re.MULTILINE)
    assert set(listed) == {name for name in served if not name.endswith("_created")}


def test_the_example_of_a_refusal(client):
    answer = client.post("/v1/analyses/rainflow", json={"values": [1, "two", 3]}).json()
    assert answer == json.loads(block("json"))


def test_the_example_of_polling(service):
    script = block("python").replace("http://127.0.0.1:8000", service.url).replace("90)", "90, trust_env=False)")
    done = subprocess.run(
        [sys.executable, "-X", "utf8", "-c", script], cwd=EXAMPLES.parent, capture_output=True, encoding="utf-8"
    )
    assert done.returncode == 0, done.stderr
    newest = service.client.get("/v1/analyses", params={"kind": "reliability"}).json()["items"][0]
    assert done.stdout.strip() == newest["conclusion"]
