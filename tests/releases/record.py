"""`make record-release`: writes down what this version offers, and databases that it has filled."""

import json
import re
import subprocess
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from striation import __version__
from striation.analyses.kinds import KINDS
from striation.api.app import describe
from striation.components import changes, intake
from striation.components.conditions import Conditions
from striation.jobs.intake import accept_document
from striation.jobs.queue import Queue
from striation.settings import Settings
from striation.store.database import Database
from tests import postgres
from tests.cases import EXAMPLES, example
from tests.processes import Running, command, finished
from tests.releases import files, interface

KEY_NAME = "maintenance"
SHOCK = {"type": "thermal_history", "time_s": [0, 30], "heat_transfer_w_m2k": 15_000, "cycles_per_year": 100}
TWO_LOADS = {
    "wall": {"thickness_mm": 30, "inner_radius_mm": 150},
    "material": {"name": "austenitic-stainless"},
    "crack": {"shape": "surface", "depth_mm": 3, "length_mm": 16, "orientation": "circumferential"},
    "loads": [SHOCK | {"steady_pressure_mpa": 15.5, "fluid_temperature_c": ends} for ends in ([290, 140], [140, 290])],
    "growth_law": {"type": "asme_austenitic_air"},
    "final_depth_mm": 12,
}
ONE_LOAD = {
    "wall": {"thickness_mm": 25},
    "crack": {"shape": "surface", "depth_mm": 1, "length_mm": 3},
    "loads": [{"type": "mechanical", "membrane_mpa": {"min": 0, "max": 100}, "cycles_per_year": 8_000}],
    "growth_law": {"type": "paris", "coefficient_m_per_cycle": 1e-11, "exponent": 3},
    "final_depth_mm": 12,
}


def _measured(date, depth_mm, **more):
    return {"date": date, "finding": {"type": "measured", "depth_mm": depth_mm, "length_mm": 3 * depth_mm}} | more


COMPONENTS = {
    "TWO-LOADS": ({"in_service_date": "2020-01-01", "crack_growth": TWO_LOADS}, []),
    "FAST": (
        {"in_service_date": "2005-01-01", "crack_growth": ONE_LOAD},
        [_measured("2021-01-01", 2), _measured("2026-01-01", 5), _measured("2026-01-01", 6, supersedes=2)],
    ),
    "1号機/ノズル": (
        {"in_service_date": "2005-01-01", "crack_growth": ONE_LOAD, "description": "給水ノズル", "retired": True},
        [
            _measured("2015-06-01", 1.2, note="UT"),
            {"date": "2020-06-01", "finding": {"type": "nothing_found", "detection_limit_mm": 1}, "after_repair": True},
        ],
    ),
}


def _fill(client):
    """The paths of all that it stores."""
    history = client.post("/v1/histories", content=(EXAMPLES / "history.csv").read_bytes()).raise_for_status().json()
    requests = [(kind, json.dumps(example(kind)).replace("$history", history["id"])) for kind in KINDS]
    requests.append(("crack-growth", json.dumps(TWO_LOADS | {"label": "Two loads"})))
    for kind, body in requests:
        assert finished(client, client.post(f"/v1/analyses/{kind}", content=body))["status"] == "succeeded"
    paths = [f"/v1/histories/{history['id']}"]
    for tag, (definition, inspections) in COMPONENTS.items():
        paths.append(client.put(f"/v1/components/{tag}", json=definition).raise_for_status().json()["links"]["self"])
        for inspection in inspections:
            client.post(f"{paths[-1]}/inspections", json=inspection).raise_for_status()
    return paths + [item["links"]["self"] for item in client.get("/v1/analyses?page_size=100").json()["items"]]


def _leave_work(database_url):
    """An analysis and a component's assessment that no worker has seen. Returns the analysis's id."""
    database = Database(database_url)
    with closing(Queue(Settings(database_url=database_url), database)) as queue:
        definition = intake.read_definition(json.dumps(COMPONENTS["FAST"][0]).encode(), "WAITING")
        changes.put_definition(queue, "WAITING", definition, Conditions(), KEY_NAME)
        with database.write() as connection:
            queued = queue.submit(connection, accept_document(KINDS["crack-growth"], TWO_LOADS), KEY_NAME)
    database.engine.dispose()
    return queued


def _use(folder, database_url):
    """What the service answers for all that it has stored."""
    key = command(database_url, "keys", "create", KEY_NAME).stdout.strip()
    with closing(Running(folder, database_url)) as running:
        client = running.ready().client
        client.headers.update({"Authorization": f"Bearer {key}", "Prefer": "wait=60"})
        answers = {path: files.abridged(client.get(path).raise_for_status().json()) for path in _fill(client)}
        running.stop()
    return {"key": key, "queued": _leave_work(database_url), "answers": answers}


def _record_databases(folder):
    url = f"sqlite:///{folder}/striation.db"
    files.write(__version__, "sqlite.json", _use(folder, url))
    command(url, "backup", folder / "copy.db").check_returncode()
    files.write(__version__, "sqlite.db", (folder / "copy.db").read_bytes())

    binaries = postgres.find_binaries()
    with closing(postgres.Cluster(binaries)) as cluster:
        url = cluster.create_database()
        files.write(__version__, "postgres.json", _use(folder, url))
        dump = subprocess.run([binaries / "pg_dump", "--no-owner", url], capture_output=True, check=True).stdout
    # Older servers and clients do not know these lines.
    files.write(__version__, "postgres.sql", re.sub(rb"(?m)^(\\(un)?restrict |SET transaction_timeout).*\n", b"", dump))


def main():
    if __version__ in files.VERSIONS:
        sys.exit(f"Release {__version__} is recorded already, and a record never changes. Raise the version first.")
    (files.FOLDER / __version__).mkdir()
    files.write(__version__, "openapi.json", describe().openapi())
    files.write(__version__, "names.json", interface.importable_names())
    files.write(__version__, "commands.json", interface.commands())
    with tempfile.TemporaryDirectory() as folder:
        _record_databases(Path(folder))


if __name__ == "__main__":
    main()
