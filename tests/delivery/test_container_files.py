"""The container files, as text."""

import shutil
import sys
import sysconfig
from pathlib import Path

import pytest

from tests.conftest import missing_tool
from tests.delivery.image import CHECKOUT, compose_services, is_ignored, run, stages


def test_the_dockerfile_passes_hadolint():
    hadolint = shutil.which("hadolint", path=sysconfig.get_path("scripts")) or shutil.which("hadolint")
    if hadolint is None:
        missing_tool("hadolint was not found")
    assert run([hadolint, "--failure-threshold", "style", CHECKOUT / "Dockerfile"]) == ""


def test_the_compose_file_fits_its_schema():
    schema = ["--builtin-schema", "vendor.compose-spec"]
    assert "ok" in run([sys.executable, "-m", "check_jsonschema", *schema, CHECKOUT / "docker-compose.yml"])


def test_the_image_runs_as_the_user_that_it_makes():
    last = dict(stages()[-1])
    assert int(last["USER"]) > 0
    assert f"--uid {last['USER']} " in last["RUN"]


def test_no_password_is_built_in():
    with pytest.raises(KeyError, match="Set POSTGRES_PASSWORD"):
        compose_services(CHECKOUT / ".env.example")


def test_only_the_api_is_published_and_the_data_is_on_a_named_volume(tmp_path):
    (tmp_path / ".env").write_text("POSTGRES_PASSWORD=given")
    services = compose_services(tmp_path / ".env")
    published = {name: service["ports"] for name, service in services.items() if "ports" in service}
    assert published == {"api": [f"127.0.0.1:8000:{services['api']['environment']['STRIATION_PORT']}"]}
    assert services["database"]["volumes"] == ["database:/var/lib/postgresql/data"]
    # A fixed name would allow one worker only.
    assert "container_name" not in services["worker"]


@pytest.mark.parametrize("path", [".env", "striation.db", ".git/config", "service/striation/__pycache__/old.nbc"])
def test_secrets_data_and_caches_do_not_reach_the_builder(path):
    assert is_ignored(Path(path))
