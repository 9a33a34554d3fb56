"""From a request's `creep` to the mechanics, and from what they summed to the result."""

import math
from dataclasses import dataclass, replace

import numpy as np

from striation.analyses.core.kind import Context
from striation.analyses.core.presentation import counted, number_apart_from
from striation.analyses.core.quantities import YEAR_S
from striation.analyses.core.tables import columns
from striation.analyses.inputs import rupture_curves
from striation.analyses.inputs.materials import record_of
from striation.errors import RequestError
from striation.mechanics.compiled import Floats
from striation.mechanics.creep.linear_damage import envelope_sides
from striation.mechanics.creep.rupture import PLAUSIBLE_ERROR, LarsonMillerPoints
from striation.mechanics.monitoring.creep import Creep, CreepSoFar
from striation_schemas.base import Method
from striation_schemas.creep_rupture import DamageEnvelope, MaterialRupture
from striation_schemas.log_creep import (
    CreepByTime,
    CreepInteraction,
    CreepThroughHistory,
    LarsonMillerPolynomial,
    LarsonMillerTable,
    LogCreep,
)
from striation_schemas.materials import Material
from striation_schemas.site_materials import NamedMaterial
from striation_schemas.walls import Wall
from striation_schemas.warning_codes import Severity

METHOD = Method(
    name="Creep damage: time fractions at the mean hoop stress, on a Larson-Miller curve",
    literature="Robinson, and Larson and Miller, Trans. ASME 74, 1952; applied after EN 12952-4",
)
_CURVE, _KNEE = "/creep/rupture_curve", "/creep/interaction"
_MOST_YEARS = 1e9
_EXTRAPOLATED_SHARE = 0.01
# A doubt that leaves more than this cannot change the plans of any plant.
_PLANNED_YEARS = 100.0


def filled_creep(creep: LogCreep, material: NamedMaterial | None, has_borehole: bool) -> LogCreep:
    """With the figures of the material's curve and knee, where the request gives none of its own."""
    if has_borehole and creep.ligament_efficiency is None:
        raise RequestError.at(
            "/creep/ligament_efficiency",
            "Required with a borehole, since holes raise the stress that creeps. For a row of them along the shell, "
            "give (pitch - hole diameter) / pitch; for one fully reinforced branch, give 1",
        )
    record = record_of(material)
    curve, interaction = creep.rupture_curve or MaterialRupture(type="material"), creep.interaction
    if isinstance(curve, MaterialRupture):
        curve = LarsonMillerPolynomial.of(rupture_curves.material_curve(curve, record, _CURVE))
    if interaction is None and (knee := rupture_curves.material_knee(record)):
        if knee.fatigue + knee.creep > 1 + 1e-9:
            raise RequestError.at(_KNEE, "Give a knee that sums to at most 1, since the material's own sums to more")
        interaction = CreepInteraction(knee_usage=knee.fatigue, knee_damage=knee.creep)
    efficiency = creep.ligament_efficiency or 1.0
    return creep.model_copy(
        update={"rupture_curve": curve, "interaction": interaction, "ligament_efficiency": efficiency}
    )


def mechanics_creep(creep: LogCreep, wall: Wall) -> Creep:
    """For a filled `creep`, in a pipe."""
    assert wall.inner_radius_mm
    assert creep.ligament_efficiency
    mean_hoop = wall.inner_radius_mm / wall.thickness_mm + 0.5
    return _on_curve(creep, creep.stress_factor * mean_hoop / creep.ligament_efficiency)


def _on_curve(creep: LogCreep, stress_per_pressure: float = 1.0) -> Creep:
    curve = creep.rupture_curve
    if isinstance(curve, LarsonMillerTable):
        points = LarsonMillerPoints(curve.constant, tuple(curve.stress_mpa[::-1]), tuple(curve.parameter_k[::-1]))
        return Creep(points, stress_per_pressure, (curve.stress_mpa[-1], curve.stress_mpa[0]))
    assert isinstance(curve, LarsonMillerPolynomial)
    return Creep(
        rupture_curves.larson_miller(curve),
        stress_per_pressure,
        rupture_curves.tested_stresses_mpa(curve),
        rupture_curves.tested_temperatures_c(curve),
        rupture_curves.TRUSTED_EXTRAPOLATION * (curve.longest_test_h or math.inf),
    )


def knee_of(creep: LogCreep) -> DamageEnvelope | None:
    knee = creep.interaction
    return DamageEnvelope(fatigue=knee.knee_usage, creep=knee.knee_damage) if knee else None


@dataclass(frozen=True)
class _Path:
    """From the priors, by what each repetition of the log adds."""

    knee: DamageEnvelope
    prior_usage: float
    prior_damage: float
    usage: float
    damage: float
    log_years: float

    def sides(self, usage: float, damage: float) -> tuple[float, float]:
        return envelope_sides(usage, damage, self.knee.fatigue, self.knee.creep)

    def years_to_one(self, prior: float, added: float) -> float:
        if prior >= 1:
            return 0.0
        return (1 - prior) * self.log_years / added if added > 0 else math.inf

    @property
    def years(self) -> float:
        """A point is outside the envelope once it has passed the lines of both sides."""
        priors, added = self.sides(self.prior_usage, self.prior_damage), self.sides(self.usage, self.damage)
        return max(map(self.years_to_one, priors, added))


def creep_result(
    creep: LogCreep,
    material: NamedMaterial | None,
    so_far: CreepSoFar,
    by_time: tuple[Floats, Floats],
    usage: float,
    prior_usage: float,
    repeating_usage: float,
    duration_s: float,
    context: Context,
) -> CreepThroughHistory:
    """Cites and warns too. `usage` includes its prior, but the damage in `by_time` does not."""
    record, knee, prior = record_of(material), knee_of(creep), creep.prior_damage
    envelope = knee or rupture_curves.SUM_OF_ONE
    path = _Path(envelope, prior_usage, prior, repeating_usage, so_far.damage, duration_s / YEAR_S)
    damage = prior + so_far.damage
    fraction = min(path.sides(usage, damage))
    years, alone = (
        time if time <= _MOST_YEARS else None for time in (path.years, path.years_to_one(prior, so_far.damage))
    )

    context.cite(METHOD)
    context.warn(
        "unverified_source",
        "The rule for creep and its envelope were recalled, and not checked against EN 12952-4 or the ASME Code. The "
        "result does not show compliance with either.",
        "/creep",
    )
    assert creep.rupture_curve
    rupture_curves.describe_curve(creep.rupture_curve, record, so_far.max_temperature_c, _CURVE, context)
    rupture_curves.describe_knee(knee, record, _KNEE, context)
    _warn_of_kinder_knee(path, record, context)
    _warn_of_extrapolation(_on_curve(creep), so_far, path, context)
    _warn_of_limit(path, fraction, context)

    repeats = years / path.log_years if years else 0.0
    return CreepThroughHistory(
        damage=damage,
        max_temperature_c=so_far.max_temperature_c,
        max_stress_mpa=so_far.max_stress_mpa,
        envelope_fraction=fraction,
        years_to_envelope=years,
        years_to_damage_one=alone,
        usage_at_envelope=None if years is None else prior_usage + repeats * repeating_usage,
        damage_at_envelope=None if years is None else prior + repeats * so_far.damage,
        damage_by_time=CreepByTime(**columns(time_s=by_time[0], damage=np.add(prior, by_time[1]))),
    )


def _warn_of_limit(path: _Path, fraction: float, context: Context) -> None:
    prior = min(path.sides(path.prior_usage, path.prior_damage))
    if max(prior, fraction) < 1:
        return
    subject = "The prior usage and creep damage alone" if prior >= 1 else "The usage and the creep damage"
    context.warn(
        "limit_already_reached",
        f"{subject} reach {number_apart_from(1, prior if prior >= 1 else fraction)} of the creep-fatigue envelope, so "
        "no life is left. Check the inputs, and inspect the component before further service.",
        "/creep/prior_damage" if prior >= 1 and path.prior_damage else "/creep",
        "action",
    )


def _warn_of_kinder_knee(path: _Path, record: Material | None, context: Context) -> None:
    own = rupture_curves.material_knee(record)
    if record and own and (years := replace(path, knee=own).years) < min(0.99 * path.years, _MOST_YEARS):
        context.warn(
            "unsafe_method",
            f"The knee of {record.name} is at a usage of {own.fatigue:g} and a creep damage of {own.creep:g}. With it "
            f"the envelope is reached sooner, in {counted(years, 'year')}. Leave out creep.interaction to use it.",
            _KNEE,
            "caution",
        )


def _warn_of_extrapolation(creep: Creep, so_far: CreepSoFar, path: _Path, context: Context) -> None:
    years = replace(path, damage=so_far.damage + so_far.more_if_weaker).years
    grave: Severity = "action" if years < min(path.years / 2, _PLANNED_YEARS) else "caution"
    advice = "The curve is extended there, which usually overestimates the time to rupture."
    if years < _PLANNED_YEARS:
        advice += (
            f" If those times are up to {PLAUSIBLE_ERROR:g} times too long, the envelope is reached in "
            f"{counted(years, 'year')}. Give a curve that covers them, or plan on that life."
        )
    (lowest, highest), (coldest, hottest) = creep.stresses_mpa, creep.temperatures_c
    ends = [f"{word} {end:g} C" for word, end in (("below", coldest), ("above", hottest)) if math.isfinite(end)]
    longest = f"{creep.trusted_h:,.0f} h, which is {rupture_curves.TRUSTED_EXTRAPOLATION:g} times the longest test"
    parts: list[tuple[float, str, Severity]] = [
        (so_far.below_stresses, f"below the rupture curve's lowest stress, {lowest:g} MPa. {advice}", grave),
        (so_far.beyond_hours, f"at times to rupture beyond {longest}. {advice}", grave),
        (
            so_far.above_stresses,
            f"above the rupture curve's highest stress, {highest:g} MPa. It is extended to "
            f"{so_far.max_stress_mpa:.4g} MPa.",
            "caution",
        ),
        (so_far.outside_temperatures, f"{' or '.join(ends)}, where the rupture curve is extrapolated.", "caution"),
    ]
    for damage, where, severity in parts:
        if damage > _EXTRAPOLATED_SHARE * so_far.damage:
            detail = f"{100 * damage / so_far.damage:.3g} % of the log's creep damage accrues {where}"
            context.warn("outside_validity", detail, _CURVE, severity)
