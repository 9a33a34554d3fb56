"""What surrounds the input and result of every kind, and lists of analyses."""

from datetime import datetime
from enum import StrEnum
from uuid import UUID

from pydantic import Field

from striation_schemas.base import AnalysisWarning, FieldError, Method, Output


class AnalysisStatus(StrEnum):
    """Where an analysis stands. Once it has succeeded, failed or been cancelled, it never changes."""

    QUEUED = "queued"
    RUNNING = "running"
    SUCCEEDED = "succeeded"
    FAILED = "failed"
    CANCELLED = "cancelled"


class AnalysisError(Output):
    """Why an analysis failed."""

    code: str
    """`invalid_input`, `time_limit`, `memory_limit`, `process_died`, `worker_lost`, `storage_full` or
    `internal_error`."""
    detail: str
    """What happened, and what to do about it."""
    errors: list[FieldError]
    """With `invalid_input`, the fields that the computation found it could not use."""


class Provenance(Output):
    """What produced a result."""

    version: str
    """The version of Striation."""
    methods: list[Method]
    """The methods used, with their literature."""


class Correction(Output):
    """A later version's correction to a method that a stored result used."""

    version: str
    """The version that made it."""
    code: str
    """Stable and machine-readable, such as `load_pairing`."""
    detail: str
    """What was wrong, and in which direction."""


class PlotLink(Output):
    """Where to get one plot."""

    name: str
    """The plot's name."""
    svg: str
    """Its path as SVG."""
    png: str
    """Its path as PNG."""


class TableLink(Output):
    """Where to get one table."""

    name: str
    """The table's name."""
    csv: str
    """Its path as CSV."""


class AnalysisLinks(Output):
    """Paths on this service. The report, plots and tables appear once the analysis has succeeded."""

    self: str
    """The analysis."""
    report: str | None = None
    """One HTML page to read, print and file."""
    plots: list[PlotLink]
    """Its plots."""
    tables: list[TableLink]
    """Its tables."""


class AnalysisSummary(Output):
    """An analysis without its input and result."""

    id: UUID
    """Identifies the analysis."""
    kind: str
    """The kind of analysis, as in the path that it was posted to."""
    status: AnalysisStatus
    """Where it stands."""
    label: str | None = None
    """As in the request."""
    component: str | None = None
    """The plant tag, as in the request."""
    created_by: str | None = None
    """The name of the key that submitted it; null on a service without keys."""
    created_at: datetime
    """When it was accepted."""
    started_at: datetime | None = None
    """When its computation began."""
    finished_at: datetime | None = None
    """When it succeeded, failed or was cancelled."""
    progress: float
    """The share of the work that is done, from 0 to 1."""
    conclusion: str | None = None
    """The answer in a sentence or two, for people. Programs read `result`."""
    warnings: list[AnalysisWarning]
    """Read these before relying on the result."""
    corrections: list[Correction] = Field(default_factory=list)
    """Not empty if a method behind the result has since been corrected. The result stays as it was stored: post its
    `input` again for the right one."""
    error: AnalysisError | None = None
    """Why it failed."""
    provenance: Provenance | None = None
    """What produced the result."""
    links: AnalysisLinks
    """Where to get the analysis, its report, plots and tables."""


class AnalysisPage(Output):
    """One page of analyses, newest first."""

    items: list[AnalysisSummary]
    """The analyses."""
    next_page_token: str | None = None
    """Give this as `page_token`, with the same filters, for the next page; null on the last."""
