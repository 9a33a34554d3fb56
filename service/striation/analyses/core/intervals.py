"""From an estimate to the confidence interval of a result."""

from collections.abc import Callable
from typing import SupportsFloat

from striation.mechanics.regression import Estimate
from striation_schemas.fitting import ConfidenceInterval


def confidence_interval(
    estimate: Estimate, transform: Callable[[float], SupportsFloat] = lambda value: value
) -> ConfidenceInterval | None:
    """The interval of a monotonic function of the estimate."""
    if estimate.interval is None:
        return None
    lower, upper = sorted(float(transform(end)) for end in estimate.interval)
    return ConfidenceInterval(lower=lower, upper=upper)
