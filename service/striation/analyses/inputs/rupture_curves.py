"""A request's rupture curve and knee: from a named material, and to the mechanics."""

import math

from striation.analyses.core.kind import Context
from striation.analyses.inputs.materials import warn_of_renaming
from striation.errors import RequestError
from striation.materials.catalog import MATERIALS
from striation.materials.rupture_curves import GRADE_22
from striation.mechanics.creep.rupture import LarsonMillerCurve
from striation_schemas.base import Input, Method
from striation_schemas.creep_rupture import DamageEnvelope, LarsonMillerRupture, MaterialRupture
from striation_schemas.materials import Material, Sourced

SUM_OF_ONE = DamageEnvelope(fatigue=0.5, creep=0.5)
# The customary limit on extrapolating rupture tests in time.
TRUSTED_EXTRAPOLATION = 3.0
# At 550 C its average curve gives 1.1 times the time of EN 10216-2's mean strength, and at 600 C 1.9 times.
_GRADE_22_TOO_LONG_ABOVE_C = 550.0


def larson_miller(rupture: LarsonMillerRupture) -> LarsonMillerCurve:
    coefficients = (rupture.intercept_k, rupture.slope_k, rupture.quadratic_k, rupture.cubic_k)
    return LarsonMillerCurve(rupture.constant, coefficients, rupture.falling_mpa)


def tested_stresses_mpa(rupture: LarsonMillerRupture) -> tuple[float, float]:
    """A straight line that states no range is read as given, but a curve is not."""
    stated = rupture.min_stress_mpa or 0.0, rupture.max_stress_mpa or math.inf
    return rupture.falling_mpa if rupture.quadratic_k or rupture.cubic_k else stated


def tested_temperatures_c(rupture: LarsonMillerRupture) -> tuple[float, float]:
    return rupture.min_temperature_c or -math.inf, rupture.max_temperature_c or math.inf


def material_curve(choice: MaterialRupture, record: Material | None, pointer: str) -> LarsonMillerRupture:
    if record is None or record.rupture is None:
        lack = f"{record.name} has no rupture curve" if record else "The request names no material"
        raise RequestError.at(pointer, f"{lack}. Name one that has a curve, or give a table or a larson_miller curve")
    curve = record.rupture.minimum if choice.basis == "minimum" else record.rupture.average
    if curve is None:
        raise RequestError.at(f"{pointer}/basis", f"Give minimum: {record.name} has no average curve")
    return curve


def material_knee(record: Material | None) -> DamageEnvelope | None:
    knee = record.envelope if record else None
    return DamageEnvelope(fatigue=knee.fatigue, creep=knee.creep) if knee else None


def _same(curve: Input, other: Input | None) -> bool:
    return other is not None and curve.model_dump(exclude={"type"}) == other.model_dump(exclude={"type"})


def basis_of(curve: Input, record: Material | None) -> str | None:
    """Which of the material's curves this is; None for any other curve."""
    curves = record.rupture if record else None
    return next((basis for basis in ("minimum", "average") if _same(curve, getattr(curves, basis, None))), None)


def describe_curve(curve: Input, record: Material | None, hottest_c: float, pointer: str, context: Context) -> None:
    """Cites the material's curve if this is it, and warns if it is another's, or is known to be too strong."""
    if record and record.rupture and (basis := basis_of(curve, record)):
        _cite(f"{record.name}: {basis} rupture curve", record.rupture, pointer, context)
    elif record and (owner := next((each for each in MATERIALS.values() if basis_of(curve, each)), None)):
        warn_of_renaming(record.name, owner.name, context, pointer)
    if _same(curve, GRADE_22.average) and hottest_c > _GRADE_22_TOO_LONG_ABOVE_C + 1e-6:
        context.warn(
            "outside_validity",
            f"Above {_GRADE_22_TOO_LONG_ABOVE_C:g} C the average curve of 2.25cr-1mo is stronger than the mean of "
            "EN 10216-2: at 600 C it gives 1.9 times as long a time to rupture. Use the minimum curve.",
            pointer,
        )


def describe_knee(knee: DamageEnvelope | None, record: Material | None, pointer: str, context: Context) -> None:
    """Cites the material's knee if this is it, and warns if there is none at all."""
    if record and record.envelope:
        if knee == material_knee(record):
            _cite(f"{record.name}: knee of the envelope", record.envelope, pointer, context)
    elif knee is None:
        context.warn(
            "assumed_value",
            f"{record.name if record else 'The material'} has no knee, so failure is at a damage sum of 1. Steels fail "
            f"sooner where creep and fatigue are mixed: give an {pointer.rpartition('/')[2]} if you know one.",
            pointer,
        )


def _cite(name: str, figure: Sourced, pointer: str, context: Context) -> None:
    context.cite(Method(name=name, literature=figure.source))
    if remarks := " ".join(filter(None, [figure.doubt and f"It is {figure.doubt}.", figure.checked])):
        context.warn("unverified_source", f"{name}. {remarks}", pointer)
