"""The `rainflow` kind."""

import numpy as np

from striation.analyses.core.kind import Context, Kind
from striation.analyses.presentations.rainflow import present
from striation.errors import RequestError
from striation.mechanics.fatigue.rainflow import count_cycles
from striation_schemas.base import Method
from striation_schemas.rainflow import RainflowCycles, RainflowRanges, RainflowRequest, RainflowResult

RAINFLOW = Method(
    name="Rainflow counting, exact and unbinned",
    literature="ASTM E1049-85, Standard Practices for Cycle Counting in Fatigue Analysis, 5.4.4 and 5.4.5",
)


def prepare(request: RainflowRequest) -> RainflowRequest:
    if all(value is None for value in request.values):
        raise RequestError.at("/values", "Give at least one number; these are all gaps")
    return request


def run(request: RainflowRequest, context: Context) -> RainflowResult:
    context.cite(RAINFLOW)
    values = np.array(request.values, dtype=float)
    if gaps := int(np.isnan(values).sum()):
        detail = f"Null values were skipped ({gaps:,} of {len(values):,}); a cycle within such a gap is not counted."
        context.warn("gaps_bridged", detail, "/values")
    cycles = count_cycles(values, repeating=request.residue == "repeating_block")
    distinct, which = np.unique(cycles.range, return_inverse=True)
    return RainflowResult(
        total_cycles=cycles.count.sum(),
        max_range=distinct.max(initial=0.0),
        ranges=RainflowRanges(range=distinct.tolist(), count=np.bincount(which, cycles.count).tolist()),
        cycles=RainflowCycles(
            range=cycles.range.tolist(),
            mean=cycles.mean.tolist(),
            count=cycles.count.tolist(),
            start_index=cycles.start_index.tolist(),
            end_index=cycles.end_index.tolist(),
        ),
    )


KIND = Kind(
    name="rainflow",
    title="Rainflow counting",
    request=RainflowRequest,
    result=RainflowResult,
    prepare=prepare,
    run=run,
    present=present,
    is_quick=lambda request: len(request.values) <= 100_000,
)
