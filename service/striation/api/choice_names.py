"""Gives every enumeration and union in the OpenAPI document a model of its own.

pydantic writes them out in each field. A client generator then makes a class for each use, under a name such as
`EdgeCrackOrientationType0`, or one class named after whichever use it met first.
"""

import json
from collections.abc import Iterator
from typing import Any

Schema = dict[str, Any]

NAMES = {
    "AnalysisWarning.severity": "WarningSeverity",
    "Borehole.fluid": "BoreholeFluid",
    "ComponentChange.type": "ComponentChangeType",
    "ComponentDefinition.pace": "Pace",
    "ComponentSummary.life_status": "LifeStatus",
    "ComponentSummary.inspection_basis": "InspectionBasis",
    "CorrosionLaw.name": "CorrosionLawName",
    "CrackGrowthRequest.crack": "Crack",
    "CrackGrowthRequest.growth_law": "GrowthLaw",
    "CrackGrowthRequest.load_pairing": "LoadPairing",
    "CrackGrowthRequest.loads": "Load",
    "CrackGrowthResult.stop_reason": "CrackGrowthStopReason",
    "CrackThroughHistory.stop_reason": "CrackThroughHistoryStopReason",
    "CreepFatigueResult.shortest_method": "CreepFatigueMethod",
    "CreepFatigueResult.stop_reason": "CreepFatigueStopReason",
    "DiercksInput.hold_time_unit": "HoldTimeUnit",
    "EdgeCrack.orientation": "CrackOrientation",
    "FatigueCurveRequest.basis": "FatigueCurveBasis",
    "FatigueUsageRequest.environment": "CoolantEnvironment",
    "FatigueUsageRequest.fatigue_curve": "UsageCurve",
    "FatigueUsageRequest.steel": "SteelType",
    "FatigueUsageResult.stop_reason": "FatigueUsageStopReason",
    "FlawAssessmentResult.governing_section": "GoverningSection",
    "Forecast.mechanism": "Mechanism",
    "GrowthLawFitRequest.driving_force": "DrivingForce",
    "GrowthLawFitRequest.rate_method": "RateMethod",
    "GrowthLawFitResult.growth_law": "FittedGrowthLaw",
    "FatigueUsageRequest.heat_transfer": "Film",
    "FatigueUsageRequest.pressure": "PipePressure",
    "FatigueUsageRequest.sensor": "Sensor",
    "FatigueUsageResult.governing_difference": "StressDifference",
    "LogCreep.rupture_curve": "LogRuptureCurve",
    "History.flow_unit": "FlowUnit",
    "History.pressure_reference": "PressureReference",
    "History.pressure_unit": "PressureUnit",
    "History.unit": "TemperatureUnit",
    "LinearDamageInput.rupture": "RuptureCurve",
    "LinearDamageInput.stress": "CycleStress",
    "Material.family": "MaterialFamily",
    "MaterialRupture.basis": "RuptureBasis",
    "MeasurementComparison.verdict": "ComparisonVerdict",
    "N809Law.grade": "N809Grade",
    "NewInspection.finding": "InspectionFinding",
    "RainflowRequest.residue": "RainflowResidue",
    "ReliabilityRequest.distributions": "Distribution",
    "ReliabilityRequest.findings": "ReliabilityFinding",
    "ReliabilityRequest.sampling": "SamplingMethod",
    "StartingCrack.source": "StartingCrackSource",
    "SweepRequest.analysis": "SweepTarget",
    "ThermalStressRequest.load": "ThermalLoad",
    "ThermalStressResult.stress_direction": "StressDirection",
    "ThermalStripingRequest.fluctuation": "Fluctuation",
    "ThermalStripingResult.crack_outcome": "StripingCrackOutcome",
    "ThroughWallStress.name": "ResidualStressName",
    "WeldCrackGrowthRequest.growth_law": "WeldGrowthLaw",
    "WeldCrackGrowthRequest.residual_stress": "WeldResidualStress",
    "WeldCrackGrowthResult.stop_reason": "WeldCrackGrowthStopReason",
    "WeldZone.curve": "StressStrainCurve",
    "list_components.format": "RankingFormat",
    "list_components.sort": "RankingSort",
    "upload_history.date_order": "DateOrder",
    "upload_history.decimal_mark": "DecimalMark",
    "upload_history.time_unit": "TimeUnit",
}
"""One field or parameter that has the choice, and its class in clients. Every use of the same choice shares it."""


def _places(document: Schema) -> Iterator[tuple[str, Schema]]:
    for name, model in document["components"]["schemas"].items():
        for field, schema in model.get("properties", {}).items():
            yield f"{name}.{field}", schema
    for operations in document["paths"].values():
        for operation in operations.values():
            for parameter in operation.get("parameters", []):
                yield f"{operation['operationId']}.{parameter['name']}", parameter["schema"]


def _choices(schema: Schema) -> Iterator[Schema]:
    if "enum" in schema or "discriminator" in schema:
        yield schema
    for inner in [*schema.get("anyOf", []), *([schema["items"]] if "items" in schema else [])]:
        yield from _choices(inner)


def _take_definition(choice: Schema) -> Schema:
    """What is left belongs to the field: its description and default."""
    return {key: choice.pop(key) for key in ("type", "enum", "oneOf", "discriminator") if key in choice}


def name_choices(document: Schema) -> None:
    """A choice that `NAMES` lacks is named after its model and field."""
    schemas = document["components"]["schemas"]
    uses = [(place, choice) for place, schema in _places(document) for choice in _choices(schema)]
    shared: dict[str, str] = {}
    for place, choice in sorted(uses, key=lambda use: use[0] not in NAMES):
        definition = _take_definition(choice)
        content = json.dumps(definition, sort_keys=True)
        if place in NAMES:
            shared.setdefault(content, NAMES[place])
        words = place.replace(".", "_").split("_")
        name = NAMES.get(place) or shared.get(content) or "".join(word[:1].upper() + word[1:] for word in words)
        if schemas.setdefault(name, definition | {"title": name}) != definition | {"title": name}:
            raise ValueError(f"The choice of {place} needs another name than {name}, which is taken")
        choice["$ref"] = f"#/components/schemas/{name}"
