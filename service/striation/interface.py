"""Striation from Python, with no server. It imports the mechanics on first use, so that `import striation` is quick."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, Literal, TypeVar, overload

from pydantic import BaseModel
from pydantic_core import to_json

from striation.errors import RequestError
from striation.jobs import kernel_cache
from striation_schemas.base import AnalysisWarning, Method, Output

if TYPE_CHECKING:
    from striation.analyses.core.execution import Outcome
    from striation.analyses.core.kind import Kind
    from striation_schemas.crack_growth import CrackGrowthResult
    from striation_schemas.creep_calibration import CreepFatigueCalibrationResult
    from striation_schemas.creep_fatigue import CreepFatigueResult
    from striation_schemas.fatigue_curve import FatigueCurveResult
    from striation_schemas.fatigue_usage import FatigueUsageResult
    from striation_schemas.flaw_assessment import FlawAssessmentResult
    from striation_schemas.growth_law_fit import GrowthLawFitResult
    from striation_schemas.notch_crack_growth import NotchCrackGrowthResult
    from striation_schemas.rainflow import RainflowResult
    from striation_schemas.reliability import ReliabilityResult
    from striation_schemas.sweep import SweepResult
    from striation_schemas.thermal_stress import ThermalStressResult
    from striation_schemas.thermal_striping import ThermalStripingResult
    from striation_schemas.weld_crack_growth import WeldCrackGrowthResult

Result = TypeVar("Result", bound=Output, covariant=True)
Given = Mapping[str, Any] | BaseModel
File = str | Path | Iterable[str | Path] | None


@dataclass(frozen=True)
class Analysis(Generic[Result]):
    """A finished analysis. Its fields mean what those of the HTTP API do."""

    kind: str
    conclusion: str | None
    warnings: list[AnalysisWarning]
    version: str = field(repr=False)
    methods: list[Method] = field(repr=False)
    input: dict[str, Any] = field(repr=False)
    """The request with every default and material constant filled in."""
    result: Result = field(repr=False)

    def _document(self) -> dict[str, Any]:
        label, component = self.input.get("label"), self.input.get("component")
        names = {"kind": self.kind, "status": "succeeded", "label": label, "component": component}
        remarks = {"conclusion": self.conclusion, "warnings": self.warnings, "corrections": []}
        provenance = {"version": self.version, "methods": self.methods}
        return {**names, **remarks, "provenance": provenance, "input": self.input, "result": self.result}

    def to_json(self) -> str:
        """What `striation analyze` prints."""
        return to_json(self._document(), indent=2).decode()

    def report(self) -> str:
        """The report, as one HTML page."""
        from striation.reports.render import render_page

        return render_page(to_json(self._document() | {"finished_at": datetime.now(UTC)})).decode()


def find_kind(name: str) -> Kind[Any, Any]:
    """Readies this process to compute. Raises `RequestError`."""
    kernel_cache.ensure_writable()
    from striation.analyses.kinds import KINDS
    from striation.jobs import compilation

    if name not in KINDS:
        raise RequestError.at("/kind", f"There is no kind {name!r}. The kinds are {', '.join(KINDS)}.")
    compilation.take_turns()
    return KINDS[name]


def analysis_of(kind: Kind[Any, Any], outcome: Outcome) -> Analysis[Any]:
    from striation import __version__
    from striation.analyses.core.execution import conclusion_of, input_document

    conclusion, given = conclusion_of(kind, outcome), input_document(outcome.request)
    return Analysis(kind.name, conclusion, outcome.warnings, __version__, outcome.methods, given, outcome.result)


def paths_of(history: File) -> list[Path] | None:
    if history is None:
        return None
    return [Path(history)] if isinstance(history, str | PathLike) else [Path(each) for each in history]


def _plain(value: Any) -> Any:
    """A copy as JSON would give it, since a notebook's numbers are often in tuples, arrays and series."""
    if isinstance(value, BaseModel):
        # A default that was changed in place, such as a list that was appended to, does not count as set.
        fields, given = type(value).model_fields, value.model_fields_set
        value = {
            name: each
            for name, each in value
            if name in given or each != fields[name].get_default(call_default_factory=True)
        }
    if isinstance(value, Mapping):
        return {name: _plain(each) for name, each in value.items()}
    value = value.tolist() if hasattr(value, "tolist") else value
    return [_plain(each) for each in value] if isinstance(value, list | tuple | range) else value


@overload
def analyze(kind: Literal["crack-growth"], request: Given) -> Analysis[CrackGrowthResult]: ...
@overload
def analyze(kind: Literal["creep-fatigue"], request: Given) -> Analysis[CreepFatigueResult]: ...
@overload
def analyze(kind: Literal["creep-fatigue-calibration"], request: Given) -> Analysis[CreepFatigueCalibrationResult]: ...
@overload
def analyze(kind: Literal["fatigue-curve"], request: Given) -> Analysis[FatigueCurveResult]: ...
@overload
def analyze(
    kind: Literal["fatigue-usage"], request: Given, *, history: File = None, reading: Given | None = None
) -> Analysis[FatigueUsageResult]: ...
@overload
def analyze(kind: Literal["flaw-assessment"], request: Given) -> Analysis[FlawAssessmentResult]: ...
@overload
def analyze(kind: Literal["growth-law-fit"], request: Given) -> Analysis[GrowthLawFitResult]: ...
@overload
def analyze(kind: Literal["notch-crack-growth"], request: Given) -> Analysis[NotchCrackGrowthResult]: ...
@overload
def analyze(kind: Literal["rainflow"], request: Given) -> Analysis[RainflowResult]: ...
@overload
def analyze(kind: Literal["reliability"], request: Given) -> Analysis[ReliabilityResult]: ...
@overload
def analyze(kind: Literal["sweep"], request: Given) -> Analysis[SweepResult]: ...
@overload
def analyze(kind: Literal["thermal-stress"], request: Given) -> Analysis[ThermalStressResult]: ...
@overload
def analyze(kind: Literal["thermal-striping"], request: Given) -> Analysis[ThermalStripingResult]: ...
@overload
def analyze(kind: Literal["weld-crack-growth"], request: Given) -> Analysis[WeldCrackGrowthResult]: ...
@overload
def analyze(kind: str, request: Given, *, history: File = None, reading: Given | None = None) -> Analysis[Any]: ...
def analyze(kind: str, request: Given, *, history: File = None, reading: Given | None = None) -> Analysis[Any]:
    """Run one request in this process. Raises `RequestError` where the service would answer with a 422.

    `history` is the file of a plant log, or several, oldest first, of which each continues the one before.
    With `other_history_ids: []` in the request, they may come in any order and are read as one.
    `reading` says how to read them, in the fields of `ReadingOptions`.
    A warning that calls for action is also given as a Python warning.
    """
    row, document = find_kind(kind), _plain(request)
    from striation.analyses.core.execution import execute

    if row.reads_log:
        from striation.histories.local import execute_in_turn, local_logs, local_request

        prepared = local_request(row, document)
        with local_logs(paths_of(history), document, _plain(reading or {})) as logs:
            outcome = execute_in_turn(row, prepared, logs)
    elif history is not None or reading:
        raise RequestError.at("/reading" if history is None else "/history", "Leave this out: this kind reads no log")
    else:
        outcome = execute(row, document)
    analysis = analysis_of(row, outcome)
    for warning in analysis.warnings:
        if warning.severity == "action":
            warnings.warn(f"{warning.code}: {warning.detail}", stacklevel=2)
    return analysis
