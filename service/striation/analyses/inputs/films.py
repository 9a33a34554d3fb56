"""From a request's `heat_transfer` to the mechanics' film, with its checks and warnings."""

from striation.analyses.core.kind import Context
from striation.analyses.inputs.walls import MM, check_heat_transfer
from striation.errors import RequestError
from striation.mechanics.monitoring import water
from striation.mechanics.monitoring.convection import NEAR_SATURATION
from striation.mechanics.monitoring.film import (
    HIGHEST_REYNOLDS,
    LOWEST_REYNOLDS,
    FilmFindings,
    FlowFilm,
    flow_scaled,
    gnielinski,
)
from striation.mechanics.monitoring.film_samples import HIGHEST_FILM
from striation_schemas.base import Method
from striation_schemas.films import Film, FlowScaledFilm
from striation_schemas.walls import Wall, WallMaterial

_POINTER = "/heat_transfer"
_TELLING_DIFFERENCE_K = 10.0
"""A better film can move the bore by no more than it differs from the fluid."""
_HIGHEST_PRANDTL = 14.0
"""Water has 13.6 at 0 C, and more only near the critical point. It never falls to the correlation's limit of 0.5."""
_GNIELINSKI = Method(
    name="Heat transfer of turbulent flow in a pipe",
    literature="V. Gnielinski, International Chemical Engineering 16 (1976) 359",
)
_IF97 = Method(
    name="Properties of water and steam",
    literature="IAPWS-IF97, with IAPWS R12-08 and R15-11 for viscosity and conductivity, as computed by CoolProp",
)


def check_film(film: Film, wall: Wall, material: WallMaterial) -> None:
    """The material is filled."""
    if isinstance(film, FlowScaledFilm):
        check_heat_transfer(wall, material, film.reference_w_m2k, f"{_POINTER}/reference_w_m2k")
    elif wall.inner_radius_mm is None:
        detail = "Gnielinski's film is for a pipe: give its inner radius, or use the film 'flow_scaled'"
        raise RequestError.at("/wall/inner_radius_mm", detail)
    check_heat_transfer(wall, material, film.minimum_w_m2k, f"{_POINTER}/minimum_w_m2k")


def mechanics_film(film: Film, wall: Wall) -> FlowFilm:
    """Of a checked film."""
    if isinstance(film, FlowScaledFilm):
        return flow_scaled(film.minimum_w_m2k, film.reference_w_m2k, film.reference_flow_kg_s, film.exponent)
    return gnielinski(film.minimum_w_m2k, 2 * vars(wall)["inner_radius_mm"] * MM, film.flow_fraction)


def describe_film(film: Film, findings: FilmFindings, context: Context) -> None:
    """Cite the film, and warn of what it met along the log."""
    doubts = []
    if findings.max_film <= film.minimum_w_m2k:
        doubts.append("The flow never lifts the film above minimum_w_m2k. Check the flow's column and unit.")
    if findings.max_film >= HIGHEST_FILM:
        doubts.append(f"The film is held at {HIGHEST_FILM:,.0f} W/(m2 K). Check the flow's column and unit.")
    if not isinstance(film, FlowScaledFilm):
        context.cite(_GNIELINSKI)
        context.cite(_IF97)
        detail = "Gnielinski's correlation was checked against open-source transcriptions, and not against his paper."
        context.warn("unverified_source", detail, _POINTER)
        doubts += _beyond_gnielinski(findings)
        _warn_of_two_phases(findings.two_phase_difference, context)
    for doubt in doubts:
        context.warn("outside_validity", doubt, _POINTER)


def _beyond_gnielinski(findings: FilmFindings) -> list[str]:
    doubts = []
    tested = f"Gnielinski's correlation holds from {LOWEST_REYNOLDS:,.0f} to {HIGHEST_REYNOLDS:,.0f}"
    if findings.min_reynolds < LOWEST_REYNOLDS:
        doubts.append(f"Above the film's floor, the Reynolds number falls to {findings.min_reynolds:,.0f}. {tested}.")
    if findings.max_reynolds > HIGHEST_REYNOLDS:
        doubts.append(f"The Reynolds number reaches {findings.max_reynolds:,.0f}. {tested}, and is extrapolated.")
    if findings.max_prandtl > _HIGHEST_PRANDTL:
        doubts.append(
            f"The Prandtl number reaches {findings.max_prandtl:.3g} near the critical point. The properties there "
            "change steeply between fluid and bore, which Gnielinski's correlation leaves out."
        )
    for least, greatest, lowest, highest, unit in (
        (findings.min_temperature, findings.max_temperature, water.COLDEST, water.HOTTEST, "°C"),
        (
            findings.min_absolute_pressure,
            findings.max_absolute_pressure,
            water.LOWEST_PRESSURE,
            water.HIGHEST_PRESSURE,
            "MPa absolute",
        ),
    ):
        doubts += [
            f"The fluid reaches {value:.4g} {unit}. Its properties are held beyond {lowest:g} to {highest:g} {unit}."
            for value in (least, greatest)
            if not lowest <= value <= highest
        ]
    return doubts


def _warn_of_two_phases(difference: float, context: Context) -> None:
    if difference < 0:
        return
    detail = (
        f"Saturation lies between the fluid and the bore, or within {NEAR_SATURATION:g} K of the fluid. Boiling or "
        f"condensation would pass more heat than this film. Fluid and bore then differ by up to {difference:.1f} K"
    )
    if difference > _TELLING_DIFFERENCE_K:
        detail += ", so the stress may be too low. Run again with a high constant heat_transfer_w_m2k, and compare."
        context.warn("two_phase_ignored", detail, _POINTER, "action")
    else:
        context.warn("two_phase_ignored", f"{detail}, so it matters little.", _POINTER, "caution")
