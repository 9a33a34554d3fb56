"""`striation.analyze` and the examples, as a notebook and a shell use them."""

import json
import math
import re
import typing

import numpy as np
import pytest
from typer.testing import CliRunner

import striation
from striation import interface
from striation.analyses.kinds import KINDS
from striation.cli import app
from striation_schemas.crack_growth import CrackGrowthRequest, CrackGrowthResult
from striation_schemas.histories import ReadingOptions
from striation_schemas.reliability import MeasuredDepth, ReliabilityRequest
from striation_schemas.walls import Wall
from tests.cases import EXAMPLES, example
from tests.walls import kamaya, surface, tension

# From an independent finite-volume solution.
KAMAYAS_CYCLES = pytest.approx(4262.86, rel=0.005)


def refused_at(*arguments, **options):
    with pytest.raises(striation.RequestError) as caught:
        striation.analyze(*arguments, **options)
    return [error.pointer for error in caught.value.errors]


def test_the_result_is_the_kinds_own_model_and_the_input_gives_it_again():
    request = striation.example("crack-growth")
    analysis = striation.analyze("crack-growth", request)
    assert isinstance(analysis.result, CrackGrowthResult)
    assert analysis.result.cycles == KAMAYAS_CYCLES
    assert request == example("crack-growth")
    assert striation.analyze("crack-growth", analysis.input) == analysis
    assert analysis.conclusion in repr(analysis)
    assert len(repr(analysis)) < 2_000
    assert "4,263 cycles" in analysis.report()


def test_models_and_numpys_numbers_stand_for_json():
    request = example("crack-growth")
    for given in (
        CrackGrowthRequest.model_validate(request),
        request | {"wall": Wall(**request["wall"]), "loads": tuple(request["loads"]), "final_depth_mm": np.int64(3)},
    ):
        assert striation.analyze("crack-growth", given).result.cycles == KAMAYAS_CYCLES
    # ASTM E1049, Fig. 6.
    assert (
        striation.analyze("rainflow", {"values": np.array([-2, 1, -3, 5, -1, 3, -4, 4, -2])}).result.total_cycles == 4
    )


def test_a_default_that_was_changed_in_place_is_not_lost():
    document = example("reliability")
    del document["findings"]
    request = ReliabilityRequest.model_validate(document)
    request.findings.append(MeasuredDepth(type="measured", at_years=10, depth_mm=999, sizing_sd_mm=0.3))
    assert refused_at("reliability", request) == ["/findings/0/depth_mm"]


def test_a_refusal_points_at_the_field_or_the_argument(tmp_path):
    (empty := tmp_path / "empty.csv").touch()
    usage, log = example("fatigue-usage"), EXAMPLES / "history.csv"
    assert refused_at("rainflow", {"values": np.array([1, math.nan, 3])}) == ["/values/1"]
    assert refused_at("rainflow", {"values": [1, object()]}) == ["/values/1"]
    assert refused_at("rainflow", "examples/rainflow.json") == [""]
    assert refused_at("crack_growth", {}) == ["/kind"]
    assert refused_at("rainflow", example("rainflow"), history=log) == ["/history"]
    assert refused_at("rainflow", example("rainflow"), reading={"unit": "f"}) == ["/reading"]
    assert refused_at("fatigue-usage", usage) == ["/history"]
    assert refused_at("fatigue-usage", usage, history=empty) == ["/history"]
    assert refused_at("fatigue-usage", usage, history=log, reading={"column": "steam"}) == ["/reading/column"]


def test_a_warning_that_calls_for_action_cannot_be_overlooked():
    with pytest.warns(UserWarning, match="collapse_not_checked") as caught:
        striation.analyze("crack-growth", kamaya(crack=surface(1, 6), loads=[tension(600, 700)], final_depth_mm=15))
    assert caught[0].filename == __file__


@pytest.mark.filterwarnings("ignore:coarse_sampling")
def test_a_log_is_read_from_its_file_and_the_examples_own_says_that_it_is_one(tmp_path):
    (log := tmp_path / "tee.csv").write_text("time_s,temperature\n0,554\n10,194\n600,194\n")
    request = striation.example("fatigue-usage")
    own = striation.analyze("fatigue-usage", request, history=str(log), reading=ReadingOptions(unit="f"))
    assert own.result.fluid_temperature.temperature_c == pytest.approx([290, 90, 90])
    assert own.input["history_id"] == "tee.csv"
    assert "example_log" not in [warning.code for warning in own.warnings]
    with pytest.warns(UserWarning, match="example_log"):
        assert "not a plant's" in striation.analyze("fatigue-usage", request).conclusion


def test_a_type_checker_is_told_the_result_of_every_kind():
    overloads = [each.__annotations__ for each in typing.get_overloads(interface.analyze)]
    assert {each["kind"]: each["return"] for each in overloads} == {"str": "Analysis[Any]"} | {
        f"Literal[{name!r}]": f"Analysis[{kind.result.__name__}]" for name, kind in KINDS.items()
    }


def test_the_manuals_programs_print_what_it_says(capsys, monkeypatch, tmp_path):
    page = (EXAMPLES.parent / "docs/guide/python.md").read_text(encoding="utf-8")
    program, printed = ("".join(re.findall(rf"```{name}\n(.*?)```", page, re.DOTALL)) for name in ("python", "text"))
    (tmp_path / "history.csv").write_bytes(CliRunner().invoke(app, ["example", "history.csv"]).stdout_bytes)
    monkeypatch.chdir(tmp_path)
    with pytest.warns(UserWarning, match="coarse_sampling"):
        exec(program, {})
    assert capsys.readouterr().out == printed
    assert [name for name in striation.__all__ if f"striation.{name}" not in page] == []


def test_the_list_of_examples_is_the_folder():
    listed = [line.split()[0] for line in CliRunner().invoke(app, ["example"]).stdout.splitlines()]
    files = [path.relative_to(EXAMPLES).as_posix() for path in EXAMPLES.rglob("*.*") if path.suffix != ".py"]
    assert sorted(listed) == sorted(name.removesuffix(".json") for name in files)


@pytest.mark.parametrize("kind", KINDS)
def test_the_example_of_each_kind_pipes_into_analyze(kind):
    printed = CliRunner().invoke(app, ["example", kind]).stdout
    done = CliRunner().invoke(app, ["analyze", kind, "-"], input=printed)
    assert done.exit_code == 0, done.stderr
    assert json.loads(done.stdout)["label"] == example(kind)["label"]


@pytest.mark.parametrize("name", ["crack", "../pyproject.toml", "history.csv"])
def test_a_name_that_is_no_request_is_refused(name):
    with pytest.raises(LookupError, match="fatigue-usage"):
        striation.example(name)
