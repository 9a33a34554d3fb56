"""Which plots and tables an analysis has. Nothing here draws."""

import logging
from dataclasses import dataclass
from typing import Any

from striation.analyses.core.kind import Kind
from striation.analyses.core.presentation import Presentation
from striation.analyses.kinds import KINDS
from striation.reports.tables import find_tables
from striation_schemas.base import Output, Request

logger = logging.getLogger(__name__)

# A result that was computed must stay readable, whatever becomes of the code that words and plots it.
_UNPRESENTABLE = Presentation(
    "This version of Striation cannot summarise or plot this analysis. Its results stand below as they were stored."
)


@dataclass(frozen=True)
class PartNames:
    plots: list[str]
    tables: list[str]


def part_names(kind: Kind[Any, Any], request: Request, result: Output) -> PartNames:
    try:
        presentation = kind.present(request, result)
    except Exception:
        logger.exception("Cannot present an analysis of kind %s", kind.name)
        presentation = _UNPRESENTABLE
    return PartNames([plot.name for plot in presentation.plots], list(find_tables(result, presentation.tables)))


def present_stored(analysis: dict[str, Any]) -> Presentation:
    """The content of a stored analysis, which an older or a newer version may have written."""
    try:
        kind = KINDS[analysis["kind"]]
        request = kind.request.model_validate(analysis["input"], extra="ignore")
        return kind.present(request, kind.result.model_validate(analysis["result"]))
    except Exception:
        logger.exception("Cannot present analysis %s", analysis.get("id"))
        return _UNPRESENTABLE
