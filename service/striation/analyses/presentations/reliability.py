"""The report of the `reliability` kind."""

from striation.analyses.presentation import Presentation
from striation_schemas.reliability import ReliabilityRequest, ReliabilityResult


def present(request: ReliabilityRequest, result: ReliabilityResult) -> Presentation:
    return Presentation(f"The probability of failure is {result.failure_probability}.")
