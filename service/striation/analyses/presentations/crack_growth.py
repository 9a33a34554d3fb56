"""The report of the `crack-growth` kind."""

from striation.analyses.presentation import Presentation
from striation_schemas.crack_growth import CrackGrowthRequest, CrackGrowthResult


def present(request: CrackGrowthRequest, result: CrackGrowthResult) -> Presentation:
    return Presentation(f"The crack stops at {result.final_depth_mm:g} mm ({result.stop_reason}).")
