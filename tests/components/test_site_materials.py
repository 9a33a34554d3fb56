"""A plant's own materials: storing them, naming them, and the components that follow them."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from striation.api.bodies import LARGEST_BODY_IN_A_THREAD
from striation.cli.copying import copy_database
from striation.components import changes, reading, records, site_materials, upgrading
from striation.components.conditions import Conditions
from striation.jobs import tasks
from striation.jobs.queue import Queue, migrate
from striation.settings import Settings
from striation.store import analyses
from striation.store.components import Filters
from striation.store.database import Database
from striation.store.tables import now
from striation_schemas.components import ComponentDefinition
from striation_schemas.site_materials import SiteMaterial
from tests.cases import example
from tests.components.plant import NO_WAIT, WAIT, Part, codes, definition, measured, new_tag
from tests.processes import finished, until
from tests.service.trials import problem, refused

STEEL = {"source": "Certificate <7>", "based_on": "austenitic-stainless", "thermal_expansion_per_k": 1.6e-5}
# Stress is proportional to the expansion, and the law's exponent is 4.
SOFTER, LONGER = STEEL | {"thermal_expansion_per_k": 0.8e-5}, 2**4
RAMP = {"type": "thermal_ramp", "temperature_change_k": -60, "rise_time_s": 1, "heat_transfer_w_m2k": 10_000}
LINE = {"type": "larson_miller", "intercept_k": 28_000, "slope_k": -4_500}


def path(name):
    return f"/v1/materials/{name}"


def stored(client, body=STEEL):
    name = new_tag()
    assert client.put(path(name), json=body).status_code == 201
    return name


def shock(name):
    return {"wall": {"thickness_mm": 30}, "material": {"name": name}, "load": RAMP}


def cooled(name):
    return definition(wall={"thickness_mm": 30}, material={"name": name}, loads=[RAMP | {"cycles_per_year": 100}])


def run(client, kind, document):
    analysis = finished(client, client.post(f"/v1/analyses/{kind}", json=document))
    assert analysis["status"] == "succeeded", analysis["error"]
    return analysis


def reassessed(part, revision):
    until(lambda: part.read()["revision"] == revision)
    return part.client.get(part.path, headers=WAIT).json()


def test_a_material_is_stored_listed_changed_and_deleted(either_client):
    client, name, body = either_client, new_tag(), example("materials/nozzle-forging")
    problem(client.put(path(name), json=body, headers={"If-Match": "*"}), 412)
    first = client.put(path(name), json=body, headers={"If-None-Match": "*"})
    assert (first.status_code, first.headers["location"]) == (201, path(name))
    material, etag = first.json(), first.headers["etag"]
    assert (material["built_in"], material["family"], material["stored"]["etag"]) == (False, "ferritic", etag)
    assert {curve["name"]: curve["source"] for curve in material["curves"]}["youngs_modulus_mpa"] == body["source"]
    assert client.get(path(name.upper())).json() == material
    assert material in client.get("/v1/materials").json()["items"]
    again = client.put(path(name), json=material["stored"]["definition"], headers={"If-None-Match": "*"})
    assert (again.status_code, again.json()) == (200, material)

    problem(client.put(path(name), json=STEEL, headers={"If-None-Match": "*"}), 412)
    assert client.put(path(name), json=STEEL, headers={"If-Match": etag}).json()["stored"]["revision"] == 2
    assert (
        "material has changed" in problem(client.put(path(name), json=body, headers={"If-Match": etag}), 412)["detail"]
    )
    problem(client.delete(path(name), headers={"If-Match": etag}), 412)
    assert name in problem(client.put(path(name.lower()), json=body), 409)["detail"]
    problem(client.delete(path(name.lower())), 404)
    assert client.delete(path(name)).status_code == 204
    problem(client.get(path(name)), 404)
    problem(client.delete(path(name)), 404)


def test_a_built_in_name_or_alias_is_read_but_never_replaced(client):
    assert client.get(path("Grade 91")).json()["name"] == "mod-9cr-1mo"
    for name in ("sus304", "p-91"):
        assert "built-in" in problem(client.put(path(name), json=STEEL), 409)["detail"]
        problem(client.delete(path(name)), 409)


@pytest.mark.parametrize(
    ("body", "pointer"),
    [
        ({"based_on": "P91"}, "/source"),
        ({"source": "Tests"}, "/family"),
        (STEEL | {"based_on": "cheese"}, "/based_on"),
        (STEEL | {"family": "ferritic"}, "/family"),
        (
            STEEL | {"by_temperature": {"temperature_c": [300, 20], "youngs_modulus_mpa": [2e5, 2e5]}},
            "/by_temperature/temperature_c/1",
        ),
        (
            STEEL | {"by_temperature": {"temperature_c": [20, 300], "thermal_expansion_per_k": [1e-5, 1e-5]}},
            "/thermal_expansion_per_k",
        ),
        (STEEL | {"diercks": {"life_ratio": 2}}, "/diercks/temperature_shift_k"),
        (STEEL | {"rupture": {"minimum": LINE | {"constant": 19.5}, "average": LINE}}, "/rupture/minimum"),
    ],
)
def test_a_bad_material_is_refused_at_its_field(client, body, pointer):
    assert list(refused(client.put(path(new_tag()), json=body))) == [pointer]


def test_a_name_that_could_not_stand_in_a_header_is_refused(either_client):
    for name in ("a%22b", "a%0Ab", "a%00b", "%E9%8B%BC", "x" * 101):
        assert list(refused(either_client.put(path(name), json=STEEL))) == ["/path/name"]
        problem(either_client.get(path(name)), 404)
    assert list(refused(either_client.post("/v1/analyses/thermal-stress", json=shock("a\0b")))) == ["/material/name"]


def test_an_analysis_keeps_its_figures_after_the_material_has_changed_and_gone(client):
    name = stored(client)
    first = run(client, "thermal-stress", shock(name))
    assert STEEL["source"] in [method["literature"] for method in first["provenance"]["methods"]]
    client.put(path(name), json=SOFTER)
    # A body this large is read in another process.
    padded = client.build_request("POST", "/", json=shock(name)).content + b" " * LARGEST_BODY_IN_A_THREAD
    second = finished(client, client.post("/v1/analyses/thermal-stress", content=padded))
    peaks = [each["result"]["peak_surface_stress_mpa"] for each in (first, second)]
    assert peaks[1] == pytest.approx(peaks[0] / 2)
    assert name in refused(client.post("/v1/analyses/thermal-stress", json=shock(name + "x")))["/material/name"]
    client.delete(path(name))
    again = run(client, "thermal-stress", first["input"])
    for field in ("input", "result", "warnings", "provenance"):
        assert again[field] == first[field]


def test_a_sweep_and_a_simulation_can_name_site_materials(client):
    names = [stored(client), stored(client, SOFTER), "cheese"]
    sweeps = [
        run(
            client,
            "sweep",
            {
                "analysis": {"kind": "thermal-stress", "input": shock(base)},
                "vary": [{"pointer": pointer, "values": values}],
                "outputs": ["/peak_surface_stress_mpa"],
            },
        )
        for base, pointer, values in (
            (names[1], "/material/name", names),
            ("austenitic-stainless", "/material", [{"name": name} for name in names]),
        )
    ]
    simulation = example("reliability") | {"samples": 128}
    simulation["crack_growth"]["material"] = {"name": names[0]}
    assert (
        run(client, "reliability", simulation)["input"]["crack_growth"]["material"]["thermal_expansion_per_k"] == 1.6e-5
    )
    for name in names[:2]:
        client.delete(path(name))
    for sweep in sweeps:
        whole, half, unknown = sweep["result"]["cases"]
        assert half["outputs"][0] == pytest.approx(whole["outputs"][0] / 2)
        assert unknown["error"]["errors"][0]["pointer"] == "/material/name"
        again = run(client, "sweep", sweep["input"])
        assert (again["input"], again["result"]) == (sweep["input"], sweep["result"])


def test_a_material_has_a_plot_of_each_curve(client):
    name = stored(client, example("materials/nozzle-forging") | {"rupture": {"minimum": LINE}})
    plots = {plot["name"]: plot["svg"] for plot in client.get(path(name)).json()["links"]["plots"]}
    assert plots.keys() == {"conductivity", "heat-capacity", "modulus", "expansion", "rupture"}
    assert "modulus (GPa) against Temperature" in client.get(plots["modulus"]).text
    assert "Minimum, 100,000 h" in client.get(plots["rupture"]).text
    assert "Its plots are: none" in problem(client.get(path("s25c") + "/plots/rupture.svg"), 404)["detail"]


def test_a_changed_material_reassesses_its_components_and_an_unchanged_one_does_not(client):
    name, part, other = stored(client), Part(client), Part(client)
    first, unconcerned = part.after(cooled(name)), other.after(cooled(stored(client)))
    client.put(path(name), json=STEEL | {"description": "Only words"})
    assert part.after(first["definition"]) == first
    client.put(path(name), json=SOFTER)
    second = reassessed(part, 2)
    assert second["assessment"]["years"] == pytest.approx(LONGER * first["assessment"]["years"], rel=1e-3)
    assert [change["type"] for change in second["history"]] == ["registration", "reassessment"]
    assert second["definition"]["crack_growth"]["material"] == {"name": name}
    assert "reassessment_due" not in codes(second)
    assert other.read() == unconcerned
    assert part.after(measured("2020-01-01", 1.001))["comparison"]["analysis_id"] == second["assessment"]["analysis_id"]

    assert part.tag in problem(client.delete(path(name)), 409)["detail"]
    part.after(cooled("austenitic-stainless"))
    assert client.delete(path(name)).status_code == 204
    assert list(refused(part.send(cooled(name)))) == ["/crack_growth/material/name"]


def test_a_change_that_spoils_a_definition_takes_the_life_away_until_it_is_mended(client):
    name, part = stored(client), Part(client)
    first = part.after(cooled(name))
    # Its properties now follow temperature, and the load gives none.
    client.put(path(name), json=STEEL | {"based_on": "sus316"})
    spoilt = reassessed(part, 2)
    assert (spoilt["life_status"], spoilt["remaining_life_years"]) == ("unknown", None)
    assert "/loads/0/initial_temperature_c" in spoilt["conclusion"]
    assert "Mend the definition" in refused(part.send(measured("2020-01-01", 1.1)))[""]
    client.put(path(name), json=STEEL)
    assert reassessed(part, 3)["end_of_life_date"] == first["end_of_life_date"]


def test_a_component_cannot_freeze_its_material(part):
    body = cooled("frozen")
    body["crack_growth"]["material"]["definitions"] = [STEEL | {"name": "frozen"}]
    assert list(refused(part.send(body))) == ["/crack_growth/material/definitions"]


def test_a_component_and_a_deletion_that_race_never_both_win(either_client):
    with ThreadPoolExecutor(2) as pool:
        for _ in range(4):
            name, part = stored(either_client), Part(either_client, headers=NO_WAIT)
            put, deletion = pool.submit(part.send, cooled(name)), pool.submit(either_client.delete, path(name))
            assert (put.result().status_code, deletion.result().status_code) in ((201, 409), (422, 204))
            if put.result().status_code == 201:
                either_client.post(put.result().json()["links"]["assessment"] + "/cancel")


def test_a_change_that_nobody_acted_on_shows_and_is_taken_up_at_the_next_start_even_of_a_copy(sqlite_url, tmp_path):
    def component(database):
        return records.summary(reading.revisions(database, "T")[-1], now().date())

    settings, database = Settings(database_url=sqlite_url), Database(sqlite_url)
    migrate(database)
    with closing(Queue(settings, database)) as queue:
        site_materials.put(queue, SiteMaterial(**STEEL, name="tee"), Conditions(), None)
        changes.put_definition(queue, "T", ComponentDefinition(**cooled("tee")), Conditions(), None)
        with database.read() as connection:
            row = analyses.whole(connection, str(component(database).assessment.analysis_id))
        queue.finish(row["id"], tasks.run_whole(row["kind"], row["input"]))
        site_materials.put(queue, SiteMaterial(**SOFTER, name="tee"), Conditions(), "metallurgist")
    assert "Action needed: The material tee has changed" in component(database).conclusion
    assert len(reading.ranking(database, Filters("", include_retired=False, only_actions=True))) == 1
    database.engine.dispose()

    copy_database(settings, url := f"sqlite:///{tmp_path}/copy.db")
    with closing(Queue(settings, copy := Database(url))) as queue, upgrading.reassessing(queue):
        until(lambda: component(copy).revision == 2)
    assert (component(copy).life_status, component(copy).warnings) == ("pending", [])
    assert reading.revisions(copy, "T")[-1]["created_by"] == "metallurgist"
    copy.engine.dispose()
