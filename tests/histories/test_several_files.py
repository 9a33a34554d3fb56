"""Logs in turn with no server, from the command line and from Python."""

import dataclasses
import json

import pytest
from typer.testing import CliRunner

import striation
from striation.analyses.core.continuation import check_order, offset_s
from striation.analyses.fatigue_usage import KIND
from striation.cli import app
from striation.cli.analyze import analyze
from striation.cli.history import opened_history
from striation.errors import RequestError
from striation.histories.local import execute_in_turn, local_logs, local_request
from tests.histories.pieces import PIECES, ROWS, assert_same, dated, undated
from tests.histories.usage import REQUEST

pytestmark = pytest.mark.filterwarnings("ignore:coarse_sampling", "ignore:plasticity_ignored")


@pytest.fixture
def saved(tmp_path):
    """Each log as log.csv, in a folder of its own."""

    def save(*logs):
        for log in logs:
            (folder := tmp_path / str(len(list(tmp_path.iterdir())))).mkdir()
            (folder / "log.csv").write_text(log, encoding="utf-8")
            yield folder / "log.csv"

    return lambda *logs: list(save(*logs))


def command(paths, *flags, request=REQUEST):
    flags = [*flags, *(f"--history={path}" for path in paths)]
    return CliRunner().invoke(app, ["analyze", "fatigue-usage", "-", *flags], input=json.dumps(request))


@pytest.mark.parametrize("written", [dated, undated])
def test_pieces_equal_the_whole(saved, written):
    whole, *paths = saved(*map(written, [ROWS, *PIECES]))
    analysis = striation.analyze("fatigue-usage", REQUEST, history=paths)
    assert json.loads(command(paths).stdout) == json.loads(analysis.to_json())
    assert_same(vars(analysis.result), vars(striation.analyze("fatigue-usage", REQUEST, history=whole).result))


def test_files_may_come_in_any_order_but_not_by_id(saved):
    whole, *paths = saved(*map(dated, [ROWS, PIECES[2], PIECES[0], PIECES[1]]))
    analysis = striation.analyze("fatigue-usage", REQUEST | {"other_history_ids": []}, history=paths)
    assert json.loads(command(paths, request=analysis.input).stdout) == json.loads(analysis.to_json())
    assert_same(vars(analysis.result), vars(striation.analyze("fatigue-usage", REQUEST, history=whole).result))
    with pytest.raises(RequestError, match=r"^/other_history_ids: With no server"):
        striation.analyze("fatigue-usage", REQUEST | {"other_history_ids": ["log.csv"]}, history=paths)


def test_the_first_files_may_lie_before_the_counted_days(saved):
    paths = saved(*map(dated, PIECES))
    analysis = striation.analyze("fatigue-usage", REQUEST | {"counted_from": "2025-02-01"}, history=paths)
    assert (analysis.result.start, analysis.result.end) == ("2025-02-01T00:30:00", "2025-02-01T01:30:10")


def test_what_was_assumed_of_an_earlier_file_is_still_said(saved):
    paths = saved(undated(PIECES[0]).replace(" [C]", ""), undated(PIECES[1]))
    assert "Warning (unit_assumed)" in command(paths).stderr


def test_the_printed_input_stands_for_all_the_files_and_runs_again(saved):
    paths = saved(*map(dated, PIECES))
    done = command(paths)
    printed = json.loads(done.stdout)
    assert printed["input"]["history_id"] == "log.csv to log.csv (3 files)"
    assert "previous_analysis_id" not in printed["input"]
    assert f"against 'time' in {paths[1]}." in done.stderr
    assert command(paths, request=printed["input"]).stdout == done.stdout


def test_each_run_gets_the_state_and_the_logs_before_it(saved):
    seen, shares = [], []

    def run(request, context):
        if request.previous_analysis_id:
            earlier = context.earlier(request.previous_analysis_id)
            seen.append((earlier.state, [next(context.history(each).chunks())[0][0] for each in earlier.history_ids()]))
        context.progress(1)
        context.state = bytes([len(seen)])

    with local_logs(saved(*map(undated, PIECES)), REQUEST, {}) as logs:
        execute_in_turn(dataclasses.replace(KIND, run=run), local_request(KIND, REQUEST), logs, shares.append)
    assert seen == [(b"\0", [0]), (b"\1", [0, 610])]
    assert shares == pytest.approx([1 / 3, 2 / 3, 1])


def test_every_file_is_checked_before_any_is_computed(saved):
    def check_log(request, contents):
        if contents.rows < 3:
            raise RequestError.at("/history_id", "Too short")

    kind, paths = dataclasses.replace(KIND, check_log=check_log, run=None), saved(dated(ROWS), dated(ROWS[-2:]))
    with local_logs(paths, REQUEST, {}) as logs, pytest.raises(RequestError) as refusal:
        execute_in_turn(kind, local_request(kind, REQUEST), logs)
    assert str(refusal.value) == f"/history_id: {paths[1]}: Too short"


@pytest.mark.parametrize(
    ("second", "message"),
    [
        (undated(ROWS[:2]), "/history_id: {}: This log ends at 600 s, before the previous one does at 605 s."),
        (dated(ROWS), "/history_id: {}: This log has dates with no UTC offset, and the previous one times with no"),
        ("", "--history: {}: "),
        ("time_s,temp 1,temp 2\n700,1,2\n800,3,4\n", "--column: {}: Several columns"),
    ],
    ids=["earlier", "dated", "empty", "columns"],
)
def test_a_refusal_names_the_file(saved, second, message):
    done = command(paths := saved(undated(PIECES[0]), second))
    assert (done.exit_code, done.stdout) == (2, "")
    assert done.stderr.splitlines()[-1].startswith(message.format(paths[1]))


def test_a_missing_file_no_file_and_a_previous_analysis_are_refused(saved, tmp_path):
    paths = saved(dated(ROWS))
    assert f"Cannot read {tmp_path / 'none.csv'}" in str(command([*paths, tmp_path / "none.csv"]).exception)
    done = command(paths, request=REQUEST | {"previous_analysis_id": "1"})
    assert done.stderr.startswith("/previous_analysis_id: Leave this out: with no server")
    with pytest.raises(RequestError, match=r"^/history: Give the file"):
        striation.analyze("fatigue-usage", striation.example("fatigue-usage"), history=[])


@pytest.mark.parametrize("flag", ["--pressure-unit", "--pressure-reference", "--flow-unit"])
def test_the_flags_of_further_channels_are_checked(saved, flag):
    assert command(saved(dated(ROWS)), flag, "stone").stderr.startswith(f"{flag}: ")


def test_the_flags_choose_the_further_channels(saved):
    paths = saved("time_s,temperature [C],p,m\n0,290,70,100\n600,90,70,100\n")
    flags = ["--column=2", "--pressure-column=p", "--pressure-unit=bar", "--flow-column=m", "--flow-unit=t_h"]
    assert "rows of 'temperature [C]', 'p', 'm' against" in command(paths, *flags).stderr


@pytest.mark.parametrize(
    ("earlier", "later", "offset"),
    [
        (dated(PIECES[0]), dated(PIECES[1]), 610),
        (dated(PIECES[0], "+09:00", 9), dated(PIECES[1], "Z"), 610),
        (dated(ROWS), dated(PIECES[2]), 3610),
        (dated(PIECES[1]), dated(ROWS), -610),
        # In floating point, 0.1 + 0.2 is past 0.3.
        (undated([(0.1, 20), (0.3, 30)]), undated([(0, 20), (0.3, 30)]), 0),
    ],
    ids=["later", "other zone", "same end", "earlier start", "same undated end"],
)
def test_a_log_that_ends_no_earlier_may_follow(saved, earlier, later, offset):
    with local_logs(saved(earlier, later), REQUEST, {}) as (first, second):
        check_order(first.history, second.history)
        assert offset_s(first.history.contents, second.history.contents) == offset


def test_one_path_serves_as_it_did_when_released(saved, tmp_path, capsys):
    (path,), document = saved(dated(ROWS)), {}
    with opened_history(path, document, True) as find:
        assert (find("any").rows, document) == (len(ROWS), {"history_id": "log.csv"})
    (tmp_path / "request.json").write_text(json.dumps(REQUEST))
    analyze("fatigue-usage", tmp_path / "request.json", None, path)
    assert json.loads(capsys.readouterr().out)["result"]["duration_h"] == pytest.approx(7210 / 3600)
