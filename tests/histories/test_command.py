"""`striation analyze fatigue-usage FILE.json --history LOG.csv`."""

import json

import pytest
from typer.testing import CliRunner

from striation.cli import app
from tests.cases import EXAMPLES, example
from tests.histories.logs import table
from tests.histories.usage import REQUEST
from tests.processes import command, finished


def test_it_gives_what_the_service_gives_with_no_server(client, sqlite_url, tmp_path):
    log, report = EXAMPLES / "history.csv", tmp_path / "report.html"
    arguments = EXAMPLES / "fatigue-usage.json", "--history", log, "--timezone", "Asia/Tokyo", "--report", report
    done = command(sqlite_url, "analyze", "fatigue-usage", *arguments)
    assert done.returncode == 0, done.stderr
    printed = json.loads(done.stdout)

    history = client.post("/v1/histories?timezone=Asia/Tokyo", content=log.read_bytes()).json()
    request = example("fatigue-usage") | {"history_id": history["id"]}
    served = finished(client, client.post("/v1/analyses/fatigue-usage", json=request))
    assert (printed["result"], printed["warnings"]) == (served["result"], served["warnings"])
    assert printed["result"]["start"] == "2024-04-01T00:00:00+09:00"
    assert "The most damaging cycles" in report.read_text(encoding="utf-8")
    assert list(tmp_path.iterdir()) == [report]


@pytest.fixture
def analyze(tmp_path):
    log = tmp_path / "log.csv"
    log.write_text(table(("time", "temp 1", "temp 2"), lambda time, value: (time, 888.8, value)), encoding="utf-8")
    request = json.dumps({name: value for name, value in REQUEST.items() if name != "history_id"})

    def run(kind, *flags):
        return CliRunner().invoke(app, ["analyze", kind, "-", *(flag.format(log=log) for flag in flags)], input=request)

    return run


def test_the_flags_settle_what_the_file_does_not_say(analyze):
    done = analyze("fatigue-usage", "--history", "{log}", "--column", "temp 2", "--unit", "f", "--missing", "130")
    assert "Read 39 rows of 'temp 2' against 'time'" in done.stderr
    assert max(json.loads(done.stdout)["result"]["fluid_temperature"]["temperature_c"]) == pytest.approx(247.9 / 1.8)


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        (["fatigue-usage"], "--history: Give the file"),
        (["fatigue-usage", "--history", "{log}"], "--column: Several columns"),
        (["fatigue-usage", "--history", "{log}", "--date-order", "american"], "--date-order: "),
        (["rainflow", "--history", "{log}"], "--history: Leave this out"),
    ],
)
def test_a_refusal_names_the_flag(analyze, arguments, advice):
    done = analyze(*arguments)
    assert (done.exit_code, done.stdout) == (2, "")
    assert done.stderr.startswith(advice)
