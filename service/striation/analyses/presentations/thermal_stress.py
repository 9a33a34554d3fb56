"""The report of the `thermal-stress` kind."""

from striation.analyses.presentation import Presentation
from striation_schemas.thermal_stress import ThermalStressRequest, ThermalStressResult


def present(request: ThermalStressRequest, result: ThermalStressResult) -> Presentation:
    return Presentation(f"The stress peaks at {result.peak_surface_stress_mpa:.4g} MPa.")
