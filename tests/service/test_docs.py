"""The manual names every setting, command, metric and error, and its examples are true."""

import json
import re
import shutil
import subprocess
import sys

import pytest
import typer
import yaml

from striation.analyses.kinds import KINDS
from striation.cli import app
from striation.settings import Settings
from striation_schemas.analyses import AnalysisError
from tests.cases import EXAMPLES


def page(name):
    return (EXAMPLES.parent / f"docs/{name}.md").read_text(encoding="utf-8")


API = page("reference/api")
DEPLOYMENT = page("operations/deployment")


def block(language, text=API):
    return re.search(f"```{language}\n(.*?)```", text, re.DOTALL)[1]


def test_the_table_of_settings_has_each_with_its_default_and_no_other():
    rows = dict(re.findall(r"^\| `STRIATION_(\w+)` \| (.*?) \|", DEPLOYMENT, re.MULTILINE))
    assert set(rows) == {name.upper() for name in Settings.model_fields}
    for name, field in Settings.model_fields.items():
        if field.default_factory is None:
            assert rows[name.upper()] == f"`{field.default}`"


@pytest.mark.parametrize("name", sorted(typer.main.get_command(app).commands))
def test_every_command_is_listed(name):
    assert f"| `striation {name}" in page("reference/command-line")


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_has_its_question_and_its_section(kind):
    guide = page("guide/choosing-a-kind")
    assert f"? | [`{kind}`](" in guide
    assert f"\n### `{kind}`\n" in guide


def test_the_settings_of_the_client_generator_are_those_that_are_tested():
    tested = (EXAMPLES.parent / "schemas/openapi-python-client.yml").read_text(encoding="utf-8")
    assert yaml.safe_load(block("yaml", page("guide/clients"))) == yaml.safe_load(tested)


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
    shown = json.loads(block("json"))
    assert answer == shown


def test_the_example_of_polling(service, tmp_path):
    name, saved = re.search(r"`striation example (\S+) > (\S+)`", API).groups()
    shutil.copy(EXAMPLES / f"{name}.json", tmp_path / saved)
    script = block("python").replace("http://127.0.0.1:8000", service.url).replace("90)", "90, trust_env=False)")
    command = [sys.executable, "-X", "utf8", "-c", script]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    newest = service.client.get("/v1/analyses", params={"kind": "reliability"}).json()["items"][0]
    assert done.stdout.strip() == newest["conclusion"]
