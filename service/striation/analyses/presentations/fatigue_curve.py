"""The report of the `fatigue-curve` kind."""

from striation.analyses.presentation import Presentation
from striation_schemas.fatigue_curve import FatigueCurveRequest, FatigueCurveResult


def present(request: FatigueCurveRequest, result: FatigueCurveResult) -> Presentation:
    return Presentation(f"The shortest life is {min(result.curve.cycles):.4g} cycles.")
