"""Schemathesis over every route of a real service.

For a long run, with every phase and a new seed: `STRIATION_TESTS_FUZZ_S=1800 pytest tests/delivery/test_fuzzing.py`.
"""

import json
import os
import subprocess
import sys

import pytest

from tests.cases import EXAMPLES, example
from tests.processes import finished

LONG_RUN_S = int(os.environ.get("STRIATION_TESTS_FUZZ_S", "0"))
QUICK = ["--seed", "1", "--max-examples", "4", "--phases", "examples,fuzzing"]
LONG = ["--max-time", str(LONG_RUN_S), "--max-examples", "100"]
CHECKS = [
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_headers_conformance",
    "response_schema_conformance",
    "negative_data_rejection",
]
"""Not `positive_data_acceptance`: a crack deeper than its wall fits the schema, and is rightly refused."""


def stock(client):
    """Settings that lead most reading to records that exist. Random ids would meet nothing but 404."""
    history = client.post("/v1/histories", content=(EXAMPLES / "history.csv").read_bytes()).raise_for_status().json()
    analysis = finished(client, client.post("/v1/analyses/crack-growth", json=example("crack-growth")))
    client.put("/v1/components/U1/RHR/TEE-01", json=example("components/mixing-tee")).raise_for_status()
    known = {"analysis_id": analysis["id"], "history_id": history["id"], "tag": "U1/RHR/TEE-01"}
    lines = [f'dictionaries.{name}.values = ["{value}"]' for name, value in known.items()]
    lines += ["[[operations]]", 'exclude-method = "DELETE"']
    lines += [f'parameters."path.{name}" = {{ dictionary = "{name}", probability = 0.7 }}' for name in known]
    return "\n".join(lines)


@pytest.mark.timeout(600 + 2 * LONG_RUN_S)
def test_no_request_gets_a_server_error_or_an_answer_outside_the_schema(launch, sqlite_url, tmp_path):
    service = launch(sqlite_url, time_limit_s=20).ready()
    (tmp_path / "schemathesis.toml").write_text(stock(service.client))
    command = [sys.executable, "-c", "from schemathesis.cli import schemathesis; schemathesis()", "run"]
    command += [f"{service.url}/openapi.json", "--checks", ",".join(CHECKS), *(LONG if LONG_RUN_S else QUICK)]
    command += ["--suppress-health-check", "all", "--generation-database", "none", "--request-timeout", "90"]
    command += ["--no-shrink", "--continue-on-failure", "--max-redirects", "0"]
    done = subprocess.run(
        command, cwd=tmp_path, env=os.environ | {"NO_PROXY": "127.0.0.1"}, capture_output=True, text=True, check=False
    )
    print(done.stdout, done.stderr)
    assert done.returncode == 0

    paths = service.client.get("/openapi.json").json()["paths"]
    assert f"Tested: {sum(map(len, paths.values()))}\n" in done.stdout
    # An analysis that raises is stored as failed, and its answer is a valid 201.
    errors = [entry for entry in service.log() if entry.get("level") == "error"]
    assert not errors, json.dumps(errors[:5], indent=1)
