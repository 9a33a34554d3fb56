"""A stored analysis as JSON. It is put together from what was stored and never validated, so it stays readable."""

from collections.abc import Mapping, Sequence
from typing import Any

import sqlalchemy as sa
from pydantic_core import to_json

from striation.analyses.core.corrections import corrections_since, may_be_corrected
from striation.api.memory import note_carried
from striation.api.problems import ProblemError
from striation.store import analyses
from striation.store.database import Database
from striation_schemas.warning_codes import usual_severity

Row = Mapping[Any, Any]

_BEFORE_DOCUMENTS = (
    *("id", "kind", "status", "label", "component", "created_by", "created_at", "started_at", "finished_at"),
    *("progress", "conclusion"),
)


def path_of(analysis_id: str, root_path: str = "") -> str:
    return f"{root_path}/v1/analyses/{analysis_id}"


def no_such_analysis(analysis_id: str) -> ProblemError:
    return ProblemError(404, f"There is no analysis {analysis_id}. It may have been deleted.")


def links(row: Row, root_path: str = "") -> dict[str, Any]:
    path = path_of(row["id"], root_path)
    return {
        "self": path,
        "report": f"{path}/report" if row["status"] == "succeeded" else None,
        "plots": [
            {"name": name, "svg": f"{path}/plots/{name}.svg", "png": f"{path}/plots/{name}.png"}
            for name in row["plot_names"] or ()
        ],
        "tables": [{"name": name, "csv": f"{path}/tables/{name}.csv"} for name in row["table_names"] or ()],
    }


def _with_severity(warning: dict[str, Any]) -> dict[str, Any]:
    """Version 0.1.0 stored none."""
    if "severity" in warning:
        return warning
    is_creep = warning["code"] == "outside_validity" and "creep" in warning["detail"].lower()
    return warning | {"severity": "action" if is_creep else usual_severity(warning["code"])}


def summary(row: Row, root_path: str = "") -> dict[str, Any]:
    """The fields of an `AnalysisSummary`, from a row of `analyses`. Its corrections follow from its `input`."""
    warnings, corrections = row["warnings"] or [], []
    if "input" in row and may_be_corrected(row["kind"], row["provenance"]):
        corrections = corrections_since(row["provenance"]["version"], row["kind"], row["input"], warnings)
    return {name: row[name] for name in _BEFORE_DOCUMENTS} | {
        "warnings": [_with_severity(warning) for warning in warnings],
        "corrections": corrections,
        "error": row["error"],
        "provenance": row["provenance"],
        "links": links(row, root_path),
    }


def summaries(connection: sa.Connection, rows: Sequence[Row], root_path: str = "") -> list[dict[str, Any]]:
    """Inputs can be large, so only those that a correction may concern are read, and one at a time."""
    found = []
    for row in rows:
        given = may_be_corrected(row["kind"], row["provenance"]) and analyses.input_of(connection, row["id"])
        found.append(summary({**row, "input": given} if given else row, root_path))
    return found


def document(row: Row, root_path: str = "") -> bytes:
    """The whole analysis, from a row of `store.analyses.whole`."""
    result = row["result"] or "null"
    head = to_json(summary(row, root_path))[:-1]
    return b"".join((head, b',"input":', row["input"].encode(), b',"result":', result.encode(), b"}"))


def load(database: Database, analysis_id: str) -> Row:
    """Raises a 404. It blocks, so call it in a thread."""
    with database.read() as connection:
        row = analyses.whole(connection, analysis_id)
        note_carried(connection, row.values() if row else ())
    if row is None:
        raise no_such_analysis(analysis_id)
    return row
