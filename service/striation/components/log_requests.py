"""From a definition to the `fatigue-usage` requests that read its logs. They name no log yet."""

from typing import Any

from striation.analyses.inputs import walls
from striation.analyses.inputs.load_types import effect_of, sustained_of
from striation.analyses.inputs.loads import crack_stress
from striation.components.growth_requests import loads_on
from striation_schemas.components import ComponentDefinition, StartingCrack

USAGE = "fatigue-usage"
ANY_LOG = {"history_id": "any"}
"""Lets such a request be checked before there is a log."""
OF_THE_CRACK = ("growth_law", "final_depth_mm", "residual_stress")
"""What a request for the crack takes from the model, beside its wall and the crack itself."""
# They act on the usage alone, and the analysis of the crack reads only its growth.
_NOT_ON_THE_CRACK = ("prior_usage", "creep", "design_stress_intensity_mpa", "steel")
_OF_A_PIPE = ("pressure", "piping_moment", "borehole")


def usage_request(definition: ComponentDefinition, *, with_priors: bool) -> dict[str, Any]:
    assert definition.monitoring is not None
    request = definition.monitoring.model_dump(mode="json", exclude_none=True, exclude={"steady_membrane_mpa"})
    if not with_priors:
        request.pop("prior_usage", None)
        request.get("creep", {}).pop("prior_damage", None)
    return request


def _steady_loads(definition: ComponentDefinition, start: StartingCrack, request: dict[str, Any]) -> dict[str, Any]:
    """The greatest that the model holds during a transient or in service, but for what the logs' request has itself."""
    assert definition.crack_growth is not None
    assert definition.monitoring is not None
    section = walls.section(definition.crack_growth.wall, definition.crack_growth.crack)
    later = (change.loads or [] for change in definition.load_changes or () if change.date > start.date)
    loads = [load for period in (loads_on(definition, start.date.toordinal()), *later) for load in period]
    steady = [effect_of(load).primary[0] for load in loads if effect_of(load).fluid or sustained_of(load)]
    stresses = (
        crack_stress(section, *each[:2], None, None if "piping_moment" in request else each.bending_moment_kn_m)
        for each in steady
    )
    given = definition.monitoring.steady_membrane_mpa
    at_the_face = max((each.membrane + max(each.bending, 0.0) for each in stresses), default=0.0)
    fields: dict[str, Any] = {"steady_membrane_mpa": float(at_the_face) if given is None else given}
    if "pressure" not in request and (pressure := max((each.pressure_mpa or 0.0 for each in steady), default=0.0)):
        fields["pressure"] = {"type": "constant", "pressure_mpa": pressure}
    return fields


def rates_request(definition: ComponentDefinition, start: StartingCrack) -> dict[str, Any]:
    """How fast the logs grow the model's crack, in its own wall, from this size on."""
    assert definition.crack_growth is not None
    model = definition.crack_growth.model_dump(mode="json", exclude_none=True)
    left_out = _NOT_ON_THE_CRACK + (() if "inner_radius_mm" in model["wall"] else _OF_A_PIPE)
    request = {
        name: value for name, value in usage_request(definition, with_priors=False).items() if name not in left_out
    }
    request |= {name: model[name] for name in ("wall", "growth_law", "final_depth_mm") if name in model}
    # Only then is the model's own material sure to have what conduction needs.
    if any(effect_of(load).fluid for load in definition.crack_growth.loads):
        request["material"] = model["material"]
    if residual := model.get("residual_stress"):
        request["residual_stress"] = {name: value for name, value in residual.items() if name != "relaxation"}
    size = {"depth_mm": start.depth_mm} | ({"length_mm": start.length_mm} if start.length_mm else {})
    return request | _steady_loads(definition, start, request) | {"crack": model["crack"] | size, "growth_rates": True}
