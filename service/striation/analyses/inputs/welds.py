"""From a request's weld to the plate that the mechanics takes, with the checks on it."""

import numpy as np

from striation.analyses.core.kind import Context
from striation.errors import RequestError
from striation.mechanics.weld.plate import Profile, Zone, assumed_yield_profile, released_stress
from striation_schemas.weld_crack_growth import WeldCrackGrowthRequest
from striation_schemas.welds import AssumedYieldStress, BilinearCurve, TabulatedCurve, WeldStressProfile

# No gauge sits on the very edge, so the outermost reading may stand for this share of the half-width.
_LARGEST_GAP = 0.1
_LARGEST_IMBALANCE = 0.1
# A measured elastic line is never exactly the handbook's modulus.
_STEEPEST_OVER_MODULUS = 1.25
# Weld shrinkage hardens the metal, but not by more than this.
_HIGHEST_OVER_YIELD = 1.5


def check_plate(request: WeldCrackGrowthRequest) -> None:
    """Raises `RequestError` for a profile that does not fit the plate, or a curve that does not fit the modulus."""
    edge, residual = request.width_mm / 2, request.residual_stress
    if isinstance(residual, AssumedYieldStress):
        if residual.tension_half_width_mm > edge / 2:
            raise RequestError.at(
                "/residual_stress/tension_half_width_mm",
                f"Give at most a quarter of the width, {edge / 2:g} mm, so that an equal width can balance it",
            )
    else:
        positions = residual.position_mm
        advice = f"Give a profile that covers the plate, from its centre line (0) to its edge ({edge:g} mm)"
        if positions[0] > _LARGEST_GAP * edge:
            raise RequestError.at("/residual_stress/position_mm/0", advice)
        if not (1 - _LARGEST_GAP) * edge <= positions[-1] <= edge:
            raise RequestError.at(f"/residual_stress/position_mm/{len(positions) - 1}", advice)
    for index, zone in enumerate(request.zones):
        _check_curve(zone.curve, request.youngs_modulus_mpa, f"/zones/{index}/curve")


def _check_curve(curve: BilinearCurve | TabulatedCurve, modulus_mpa: float, pointer: str) -> None:
    if isinstance(curve, BilinearCurve):
        if curve.tangent_modulus_mpa > modulus_mpa:
            raise RequestError.at(f"{pointer}/tangent_modulus_mpa", f"Give at most Young's modulus, {modulus_mpa:g}")
        return
    strain_steps, stress_steps = np.diff([0.0, *curve.strain_pct]) / 100, np.diff([0.0, *curve.stress_mpa])
    too_steep = np.flatnonzero(stress_steps > _STEEPEST_OVER_MODULUS * modulus_mpa * strain_steps)
    if len(too_steep):
        raise RequestError.at(
            f"{pointer}/strain_pct/{too_steep[0]}",
            "Give total strain, in per cent: the curve rises to this point more steeply than Young's modulus",
        )


def zones_of(request: WeldCrackGrowthRequest) -> list[Zone]:
    modulus = request.youngs_modulus_mpa
    ends = [*(zone.to_mm for zone in request.zones[:-1]), request.width_mm / 2]
    return [
        Zone.bilinear(end, modulus, curve.yield_mpa, curve.tangent_modulus_mpa, curve.tensile_strength_mpa)
        if isinstance(curve, BilinearCurve)
        else Zone.tabulated(end, modulus, np.array(curve.strain_pct) / 100, np.array(curve.stress_mpa))
        for end, curve in zip(ends, (zone.curve for zone in request.zones), strict=True)
    ]


def initial_profile(request: WeldCrackGrowthRequest, zones: list[Zone], context: Context) -> Profile:
    residual, edge = request.residual_stress, request.width_mm / 2
    if isinstance(residual, AssumedYieldStress):
        return assumed_yield_profile(zones, residual.tension_half_width_mm)
    if isinstance(residual, WeldStressProfile):
        stress = np.array(residual.stress_mpa)
    else:
        transverse = residual.transverse_released_microstrain
        stress = released_stress(
            np.array(residual.released_microstrain) / 1e6,
            np.array(transverse) / 1e6 if transverse else None,
            request.youngs_modulus_mpa,
            residual.poissons_ratio,
        )
    positions = np.array(residual.position_mm)
    profile = Profile.through(positions, stress, edge)

    if positions[0] > 0 or positions[-1] < edge:
        context.warn(
            "outside_validity",
            f"The residual stress is known from {positions[0]:g} to {positions[-1]:g} mm; its end values are held "
            f"from there to the centre line and to the edge at {edge:g} mm.",
            "/residual_stress/position_mm",
        )
    if abs(profile.net_force) > _LARGEST_IMBALANCE * profile.tensile_force:
        context.warn(
            "unbalanced_residual_stress",
            f"The residual stress has a net force of {profile.net_force:.4g} N/mm against {profile.tensile_force:.4g} "
            "N/mm of tension, where a free plate has none. It is kept, and acts as a steady load.",
            "/residual_stress",
        )
    yields = np.array([zone.yield_mpa for zone in zones])[np.searchsorted([zone.to_mm for zone in zones], positions)]
    if (excess := np.abs(stress) / yields).max() > _HIGHEST_OVER_YIELD:
        context.warn(
            "outside_validity",
            f"At {positions[excess.argmax()]:g} mm the residual stress is {excess.max():.2g} times the yield stress, "
            "and the metal is taken as hardened to it. Check the units of both.",
            "/residual_stress",
        )
    return profile
