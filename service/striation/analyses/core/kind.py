"""What a kind of analysis consists of, and what it may ask of whoever runs it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, Protocol, TypeVar, cast

from striation.analyses.core.presentation import Presentation
from striation.errors import RequestError
from striation.mechanics.compiled import Floats
from striation.mechanics.monitoring.channels import Channels
from striation_schemas.base import AnalysisWarning, Method, Output, Request, gravest_first
from striation_schemas.histories import HistoryContents
from striation_schemas.warning_codes import Severity, usual_severity

RequestModel = TypeVar("RequestModel", bound=Request)
ResultModel = TypeVar("ResultModel", bound=Output)


class History(Protocol):
    """A plant log, read in pieces so that it is never in memory whole."""

    @property
    def contents(self) -> HistoryContents: ...

    @property
    def rows(self) -> int: ...

    @property
    def warnings(self) -> Sequence[AnalysisWarning]:
        """What every analysis of this history must point out."""

    def timestamp(self, time_s: float) -> str | None:
        """The date and time of a moment, or None where the log counts plain seconds."""

    def chunks(self) -> Iterator[tuple[Floats, Floats]]:
        """Rising times in seconds, and temperatures in Celsius."""

    def channels(self) -> Iterator[Channels]:
        """Every row, with NaN where a channel has no good reading."""


class _Temperatures:
    """A caller's own `History` as version 0.1.0 defined it, with no `contents` and no `channels`."""

    def __init__(self, log: History) -> None:
        self.rows, self.warnings, self.timestamp, self.chunks = log.rows, log.warnings, log.timestamp, log.chunks
        # All that an analysis of one such log reads of it.
        known: dict[str, Any] = {"rows": log.rows, "start": None, "duration_s": 0.0}
        self.contents = HistoryContents.model_construct(**known)

    def channels(self) -> Iterator[Channels]:
        return (Channels(*chunk) for chunk in self.chunks())


@dataclass(frozen=True)
class Earlier:
    """A succeeded analysis of a log, which a request continues."""

    state: bytes | None
    """What its run left in `Context.state`, in whichever version; None if that version left nothing."""
    history_ids: Callable[[], Sequence[str]]
    """All the logs that it covers, oldest first. Only a replay asks, since a chain may be thousands long."""
    link: Callable[[], tuple[Sequence[str], str | None]] | None = None
    """The logs that it names itself, which are none once it is deleted, and the analysis that it continues."""


def _no_histories(history_id: str) -> History:
    raise RequestError.at("/history_id", f"There is no history {history_id!r}; upload one first")


def _no_analyses(analysis_id: str) -> Earlier:
    raise RequestError.at("/previous_analysis_id", f"There is no analysis {analysis_id!r} to continue")


@dataclass
class Context:
    """Collects what an analysis says beside its result, and lends it what it cannot compute."""

    progress: Callable[[float], None] = lambda fraction: None
    """Takes the share of the work that is done, as often as the analysis likes."""
    history: Callable[[str], History] = _no_histories
    warnings: list[AnalysisWarning] = field(default_factory=list)
    methods: list[Method] = field(default_factory=list)
    earlier: Callable[[str], Earlier] = _no_analyses
    state: bytes | None = None
    """Left by an analysis that another can continue, and stored with its result."""
    resumes_id: str | None = None
    """An analysis of the same request with only some of its logs. Its state saves work, but it may be gone."""

    def log(self, history_id: str) -> History:
        history = self.history(history_id)
        return history if hasattr(history, "channels") else cast(History, _Temperatures(history))

    def warn(self, code: str, detail: str, pointer: str | None = None, severity: Severity | None = None) -> None:
        """The severity is the code's usual one, unless this case is known to be graver or milder."""
        warning = AnalysisWarning(code=code, severity=severity or usual_severity(code), detail=detail, pointer=pointer)
        if warning not in self.warnings:
            self.warnings[:] = gravest_first([*self.warnings, warning])

    def cite(self, *methods: Method) -> None:
        self.methods.extend(method for method in methods if method not in self.methods)

    def cite_unverified(self, method: Method, subject: str, origin: str, pointer: str) -> None:
        """A standard's method, with how its constants reached us."""
        self.cite(method)
        detail = (
            f"The constants of {subject} were {origin}, and not checked against the standard ({method.literature}). "
            "The result does not show compliance with it."
        )
        self.warn("unverified_source", detail, pointer)


@dataclass(frozen=True)
class Chunking(Generic[RequestModel, ResultModel]):
    """How a large run splits over processes. The split depends on the request alone, and so does the answer."""

    count: Callable[[RequestModel], int]
    run: Callable[[RequestModel, int], bytes]
    merge: Callable[[RequestModel, Sequence[bytes], Context], ResultModel]

    def run_in_turn(self, request: RequestModel, context: Context) -> ResultModel:
        count = self.count(request)
        parts = []
        for index in range(count):
            parts.append(self.run(request, index))
            context.progress((index + 1) / (count + 1))
        return self.merge(request, parts, context)


@dataclass(frozen=True)
class Kind(Generic[RequestModel, ResultModel]):
    """One row of the table of kinds. Its route, storage, sweep, CSV and report follow from it."""

    name: str
    title: str
    request: type[RequestModel]
    result: type[ResultModel]
    prepare: Callable[[RequestModel], RequestModel]
    """Fills in defaults and material constants, or raises `RequestError`. Cheap, idempotent, never compiled."""
    run: Callable[[RequestModel, Context], ResultModel]
    """Takes a prepared request."""
    present: Callable[[RequestModel, ResultModel], Presentation]
    is_quick: Callable[[RequestModel], bool] = lambda request: True
    """Whether the run takes well under a second, and so need not queue behind long ones."""
    single_case: bool = True
    """Whether a sweep can vary it."""
    chunking: Chunking[RequestModel, ResultModel] | None = None
    check_log: Callable[[RequestModel, HistoryContents], None] = lambda request, contents: None
    """Raises `RequestError` for a log that cannot serve a prepared request. Cheap, and never compiled."""

    @property
    def reads_log(self) -> bool:
        return "history_id" in self.request.model_fields
