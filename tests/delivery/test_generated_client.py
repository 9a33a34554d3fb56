"""A client from openapi-python-client, against the real service."""

import datetime
import importlib
import io
import json
import os
import re
import runpy
import sys
import sysconfig
from collections import Counter

import pytest

from striation.analyses.kinds import KINDS
from striation.api.choice_names import NAMES
from tests.cases import EXAMPLES, example, upload_header_log
from tests.components.logs import log, monitored
from tests.delivery.examples import kind_examples
from tests.delivery.image import CHECKOUT, run

PACKAGE = "striation_client"
CREEPING = {
    "wall": {"thickness_mm": 40, "inner_radius_mm": 200},
    "pressure": {"type": "constant", "pressure_mpa": 10},
    "creep": {"rupture_curve": {"type": "larson_miller", "parameter_k": [20_000, 22_000], "stress_mpa": [80, 30]}},
}


@pytest.fixture(scope="module")
def document(client):
    return client.get("/openapi.json").json()


@pytest.fixture(scope="module")
def package(tmp_path_factory, document):
    folder = tmp_path_factory.mktemp("client")
    (folder / "openapi.json").write_text(json.dumps(document))
    # The generator formats its code with ruff, and warns if that is not on the path.
    path = sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]
    command = [sys.executable, "-m", "openapi_python_client", "generate", "--path", "openapi.json", "--fail-on-warning"]
    run(
        [*command, "--config", CHECKOUT / "schemas" / "openapi-python-client.yml"],
        cwd=folder,
        env=os.environ | {"PATH": path},
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder / "striation-client")
        yield importlib.import_module(PACKAGE)


@pytest.fixture(scope="module")
def models(package):
    return importlib.import_module(f"{PACKAGE}.models")


@pytest.fixture(scope="module")
def call(package, service):
    """`call("analyses.get_analysis", id)` gives what that generated function parsed."""
    options = {"raise_on_unexpected_status": True, "timeout": 90, "httpx_args": {"trust_env": False}}
    with package.Client(service.url, **options) as generated:
        yield (
            lambda name, *arguments, **keywords: (
                importlib.import_module(f"{PACKAGE}.api.{name}")
                .sync_detailed(*arguments, client=generated, **keywords)
                .parsed
            )
        )


@pytest.fixture(scope="module")
def history(call, package, models):
    file = package.types.File(io.BytesIO((EXAMPLES / "history.csv").read_bytes()))
    return call("histories.upload_history", body=file, unit=models.TemperatureUnit.C, component="給水/1")


def submit(call, models, kind, document):
    request = getattr(models, KINDS[kind].request.__name__).from_dict(document)
    analysis = call(f"submit.submit_{kind.replace('-', '_')}", body=request, prefer="respond-async")
    for _ in range(4):
        analysis = call("analyses.get_analysis", analysis.id, prefer="wait=60")
        if analysis.finished_at:
            break
    assert analysis.status is models.AnalysisStatus.SUCCEEDED, analysis.error
    return analysis


def untyped_parts(value, path=""):
    """Where the client has kept plain JSON, as it does in silence when an optional model fails to parse."""
    if isinstance(value, dict):
        return [path] if value else []
    if isinstance(value, list):
        return [part for item in value for part in untyped_parts(item, path)]
    names = [field.name for field in getattr(value, "__attrs_attrs__", [])]
    return [part for name in names for part in untyped_parts(getattr(value, name), f"{path}/{name}")]


def test_the_client_has_one_class_for_each_model_and_invents_none(document, models):
    # A union of models is a type annotation in Python.
    declared = {name for name, schema in document["components"]["schemas"].items() if "oneOf" not in schema}
    assert {name.lower() for name in models.__all__} == {name.lower() for name in declared}


def test_each_enumeration_and_union_is_declared_once(document):
    schemas = document["components"]["schemas"]
    choices = Counter(
        json.dumps(each.get("enum") or each["oneOf"]) for each in schemas.values() if "properties" not in each
    )
    assert [choice for choice, count in choices.items() if count > 1] == [], "Name them in api/choice_names.py"
    assert set(NAMES.values()) <= set(schemas)


@pytest.mark.parametrize("kind", KINDS)
def test_a_kind_gives_typed_results_that_lose_nothing(kind, call, models, client):
    history_id = upload_header_log(client) if KINDS[kind].reads_log else ""
    for document in [document for name, document in kind_examples(history_id) if name == kind]:
        analysis = submit(call, models, kind, document)
        assert type(analysis.result) is getattr(models, KINDS[kind].result.__name__)
        # A sweep's values may be any JSON.
        assert [part for part in untyped_parts(analysis) if kind != "sweep" or not part.endswith("/values")] == []
        plain = client.get(analysis.links.self_).json()
        assert (analysis.input_.to_dict(), analysis.result.to_dict()) == (plain["input"], plain["result"])


@pytest.mark.usefixtures("package")
def test_the_program_in_the_manual_prints_the_life(service, capsys, monkeypatch):
    program = re.search(r"```python\n(.+?)```", (CHECKOUT / "docs/guide/clients.md").read_text(), re.DOTALL)[1]
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    exec(program.replace("http://127.0.0.1:8000", service.url), {})
    cycles, reason = capsys.readouterr().out.split()[:2]
    # From an independent finite-volume solution.
    assert (float(cycles), reason) == (pytest.approx(4262.86, rel=0.005), "final_depth")


def test_a_refusal_is_a_typed_problem(call, models):
    request = models.CrackGrowthRequest.from_dict(example("crack-growth"))
    request.wall.thickness_mm = -1
    problem = call("submit.submit_crack_growth", body=request)
    assert (type(problem), problem.status) == (models.Problem, 422)
    assert [error.pointer for error in problem.errors] == ["/wall/thickness_mm"]


def test_an_uploaded_history_is_listed_and_read_back(call, models, history):
    assert call("histories.list_histories", component="給水/1").items == [history]
    assert history.unit is models.TemperatureUnit.C
    rows = call("histories.get_history_samples", history.id).splitlines()
    assert rows[:2] == ["timestamp,temperature_c", "2024-04-01T00:00:00,40.6"]


def test_a_history_is_uploaded_as_a_form(call, package, models, history):
    file = package.types.File(io.BytesIO((EXAMPLES / "history.csv").read_bytes()), "history.csv")
    uploaded = call("histories.upload_history_form", body=models.HistoryForm(file), label="給水")
    assert (uploaded.rows, uploaded.label) == (history.rows, "給水")


def test_a_history_is_uploaded_as_columns(call, models):
    columns = models.HistoryColumns(time_s=[0, 5, 9], temperature_c=[20, None, 30], flow_kg_s=[None, 7, 8])
    uploaded = call("histories.upload_history", body=columns)
    assert (uploaded.rows, uploaded.max_c, uploaded.min_flow_kg_s) == (3, 30, 7)


def test_analyses_are_listed_page_by_page_and_deleted(call, models):
    tag = "generated client"
    first, second = (submit(call, models, "rainflow", example("rainflow") | {"component": tag}) for _ in range(2))
    filters = {"component": tag, "page_size": 1, "created_from": first.created_at - datetime.timedelta(hours=1)}
    page = call("analyses.list_analyses", **filters)
    last = call("analyses.list_analyses", page_token=page.next_page_token, **filters)
    assert [item.id for item in page.items + last.items] == [second.id, first.id]
    assert call("analyses.cancel_analysis", first.id).status == 409
    assert call("analyses.delete_analysis", first.id) is None
    assert call("analyses.get_analysis", first.id).status == 404


def test_the_report_plots_and_tables_come_as_files(call, models):
    analysis = submit(call, models, "crack-growth", example("crack-growth"))
    plot = analysis.links.plots[0].name
    assert "</html>" in call("reports.get_report", analysis.id)
    assert call("reports.get_plot_png", analysis.id, plot).payload.read(4) == b"\x89PNG"
    assert b"<svg" in call("reports.get_plot_svg", analysis.id, plot).payload.read()
    assert len(call("reports.get_table", analysis.id, "growth").splitlines()) == 1 + len(analysis.result.growth.cycles)


def test_a_component_is_registered_inspected_and_ranked(call, models):
    tag = "1号機/給水 #2"
    definition = models.ComponentDefinition.from_dict(example("components/mixing-tee"))
    component = call("components.put_component", tag, body=definition, prefer="wait=60")
    finding = models.CrackMeasured(type_="measured", depth_mm=2.5, length_mm=8)
    inspection = models.NewInspection(date=datetime.date(2010, 4, 1), finding=finding)
    inspected = call("components.record_inspection", tag, body=inspection, if_match=component.etag, prefer="wait=60")
    assert untyped_parts(inspected) == []
    assert (inspected.tag, inspected.assessment.start.depth_mm) == (tag, 2.5)
    assert isinstance(inspected.comparison.verdict, models.ComparisonVerdict)
    assert [item.finding for item in call("components.list_inspections", tag).items] == [finding]
    assert call("components.get_component", tag).revision == 2
    assert tag in [item.tag for item in call("components.list_components", page_size=500).items]
    assert call("components.get_ranking_csv", tag_prefix=tag).splitlines()[1].startswith(f"1,{tag},")
    assert call("components.put_component", tag, body=definition, if_match=component.etag).status == 412


def test_a_request_that_offers_http_2_as_java_does_keeps_its_body(client, service):
    offer = {"Connection": "Upgrade, HTTP2-Settings", "Upgrade": "h2c", "HTTP2-Settings": "AAEAAEAAAAIAAAAB"}
    answer = client.post("/v1/analyses/rainflow", json=example("rainflow"), headers=offer)
    assert answer.raise_for_status().json()["input"]["values"] == example("rainflow")["values"]
    assert [entry for entry in service.log() if "upgrade request" in entry["message"]] == []


@pytest.mark.usefixtures("package")
def test_the_example_does_a_plants_whole_job(service, capsys, monkeypatch):
    script = EXAMPLES / "outage.py"
    assert len(script.read_text().splitlines()) < 40
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    monkeypatch.setattr(sys, "argv", [script.name, service.url])
    runpy.run_path(str(script))
    printed = re.search(r"```text\n(.+?)```", (CHECKOUT / "docs/guide/outage.md").read_text(), re.DOTALL)[1]
    assert capsys.readouterr().out == printed


def test_a_monitored_component_the_feed_and_the_calendar_are_typed(call, package, models):
    tag = "typed/header"
    definition = models.ComponentDefinition.from_dict(
        monitored(**CREEPING) | {"load_changes": [{"date": "2130-01-01"}]}
    )
    assert call("components.put_component", tag, body=definition, prefer="wait=60").life_status == "unknown"
    call(
        "histories.upload_history",
        body=package.types.File(io.BytesIO(log(5, 7).encode())),
        component=tag,
        prefer="wait=60",
    )
    component = call("components.get_component", tag, forecast_date=datetime.date.today())
    assert untyped_parts(component) == []
    # The client has sent no prior of its own, so the days before the log are charged.
    assert (component.unlogged.duration_h, component.on_forecast_date.acceptable) == (pytest.approx(5 * 24), True)
    assert f"SUMMARY:Inspect {tag}" in call("components.get_inspection_calendar", tag_prefix=tag)
    page = call("components.list_changes")
    assert (untyped_parts(page), type(page.items[0].data)) == ([], models.ComponentEvent)
