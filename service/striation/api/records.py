"""A stored analysis as JSON. It is put together from what was stored and never validated, so it stays readable."""

from collections.abc import Mapping
from typing import Any

from pydantic_core import to_json

from striation.api.problems import ProblemError
from striation.store import analyses
from striation.store.database import Database

Row = Mapping[Any, Any]

_BEFORE_DOCUMENTS = (
    *("id", "kind", "status", "label", "component", "created_by", "created_at", "started_at", "finished_at"),
    *("progress", "conclusion"),
)


def path_of(analysis_id: str) -> str:
    return f"/v1/analyses/{analysis_id}"


def no_such_analysis(analysis_id: str) -> ProblemError:
    return ProblemError(404, f"There is no analysis {analysis_id}. It may have been deleted.")


def links(row: Row) -> dict[str, Any]:
    path = path_of(row["id"])
    return {
        "self": path,
        "report": f"{path}/report" if row["status"] == "succeeded" else None,
        "plots": [
            {"name": name, "svg": f"{path}/plots/{name}.svg", "png": f"{path}/plots/{name}.png"}
            for name in row["plot_names"] or ()
        ],
        "tables": [{"name": name, "csv": f"{path}/tables/{name}.csv"} for name in row["table_names"] or ()],
    }


def summary(row: Row) -> dict[str, Any]:
    """The fields of an `AnalysisSummary`, from a row of `analyses`."""
    return {name: row[name] for name in _BEFORE_DOCUMENTS} | {
        "warnings": row["warnings"] or [],
        "error": row["error"],
        "provenance": row["provenance"],
        "links": links(row),
    }


def document(row: Row) -> bytes:
    """The whole analysis, from a row of `store.analyses.whole`."""
    result = row["result"] or "null"
    return b"".join(
        (to_json(summary(row))[:-1], b',"input":', row["input"].encode(), b',"result":', result.encode(), b"}")
    )


def load(database: Database, analysis_id: str) -> Row:
    """Raises a 404. It blocks, so call it in a thread."""
    with database.read() as connection:
        row = analyses.whole(connection, analysis_id)
    if row is None:
        raise no_such_analysis(analysis_id)
    return row
