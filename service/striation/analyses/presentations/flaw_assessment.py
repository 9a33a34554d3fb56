"""The report of the `flaw-assessment` kind."""

from striation.analyses.presentation import Presentation
from striation_schemas.flaw_assessment import FlawAssessmentRequest, FlawAssessmentResult


def present(request: FlawAssessmentRequest, result: FlawAssessmentResult) -> Presentation:
    return Presentation("The crack is acceptable." if result.acceptable else "The crack is not acceptable.")
