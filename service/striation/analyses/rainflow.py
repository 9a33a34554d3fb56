"""The `rainflow` kind."""

import numpy as np

from striation.analyses.core.kind import Context, Kind
from striation.analyses.presentations.rainflow import present
from striation.errors import RequestError
from striation.mechanics.compiled import Floats, Integers
from striation.mechanics.fatigue.rainflow import count_cycles
from striation_schemas.base import Method
from striation_schemas.rainflow import RainflowCycles, RainflowRanges, RainflowRequest, RainflowResult

RAINFLOW = Method(
    name="Rainflow counting, exact and unbinned",
    literature="ASTM E1049-85, Standard Practices for Cycle Counting in Fatigue Analysis, 5.4.4 and 5.4.5",
)
# Half a unit in the last place for each of two values and for their difference, and as much for a change of unit.
_ROUND_OFF = 4 * np.finfo(float).eps


def prepare(request: RainflowRequest) -> RainflowRequest:
    if all(value is None for value in request.values):
        raise RequestError.at("/values", "Give at least one number; these are all gaps")
    return request


def _distinct(ranges: Floats, peaks: Floats) -> tuple[Floats, Integers]:
    """The ranges that differ by more than round-off, and which of them each cycle has.

    0.4 - 0.1 is not 0.7 - 0.4 in binary. A range is as uncertain as the larger of its two values, which is `peaks`.
    """
    exact, which = np.unique(ranges, return_inverse=True)
    errors = np.zeros(len(exact))
    np.maximum.at(errors, which, _ROUND_OFF * peaks)
    # Ranges share a row only if one value is within the error of them all, so that no chain of near ones is merged.
    is_new, reach = np.zeros(len(exact), bool), -np.inf
    for index, (low, high) in enumerate(zip((exact - errors).tolist(), (exact + errors).tolist(), strict=True)):
        is_new[index] = starts_row = low > reach
        reach = high if starts_row else min(reach, high)
    # Each row shows its largest, so that the last is `max_range`.
    return exact[np.roll(is_new, -1)], (np.cumsum(is_new) - 1)[which]


def run(request: RainflowRequest, context: Context) -> RainflowResult:
    context.cite(RAINFLOW)
    values = np.array(request.values, dtype=float)
    if gaps := int(np.isnan(values).sum()):
        detail = f"Null values were skipped ({gaps:,} of {len(values):,}); a cycle within such a gap is not counted."
        context.warn("gaps_bridged", detail, "/values")
    cycles = count_cycles(values, repeating=request.residue == "repeating_block")
    distinct, which = _distinct(cycles.range, np.abs(cycles.mean) + cycles.range / 2)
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
