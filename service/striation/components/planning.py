"""From a definition and its inspections to the cracks that must be grown. Nothing here computes or stores."""

import datetime as dt
import itertools
import math
from collections.abc import Iterator, Sequence

from pydantic import Field

from striation import __version__
from striation.analyses.core.presentation import number
from striation.components.growth_requests import changes_by
from striation.components.growth_requests import growth_request as growth_request
from striation.mechanics.cracks.surface_factors import LOWEST_ASPECT
from striation_schemas.base import AnalysisWarning, Output
from striation_schemas.components import (
    ComponentDefinition,
    CrackMeasured,
    FindingWithdrawn,
    Inspection,
    NoCrackFound,
    Planning,
    StartingCrack,
)
from striation_schemas.walls import SurfaceCrack

_SHORTEST_YEAR_DAYS = 365


class PaceOrigin(Output):
    """An earlier crack from which the pace is measured."""

    crack: StartingCrack
    analysis_id: str | None = None
    """The analysis that grows it, once that is started. One that has not grown since needs none."""


class Measurement(Output):
    """The last measured crack, and what was known before it."""

    inspection: int
    date: dt.date
    depth_mm: float
    length_mm: float | None
    predicted_from: StartingCrack
    origins: list[PaceOrigin] = Field(default_factory=list)


class Plan(Output):
    """What is known of a revision before its analyses have run. It is stored, so a new field needs a default."""

    description: str | None
    in_service_date: dt.date
    retired: bool
    last_inspection_date: dt.date | None
    start: StartingCrack
    measurement: Measurement | None
    warnings: list[AnalysisWarning]
    follows_measured_pace: bool = True
    version: str = "0.1.0"
    """Of Striation. The first did not say."""
    has_crack: bool = True
    """Otherwise `start` has no depth, and says only from when the next inspection is counted."""
    unassessed_crack: int | None = None
    """The inspection that measured a crack for which the definition has no model."""
    load_changes_made: int = 0
    """Before `start`."""
    log_tag: str | None = None
    """Of a monitored component."""
    replaced_date: dt.date | None = None
    rules: Planning | None = None
    """Those of the definition that set the next inspection."""

    @property
    def part_date(self) -> dt.date:
        """Since when the present part has served."""
        return self.replaced_date or self.in_service_date

    @property
    def is_by_probability(self) -> bool:
        return self.rules is not None and self.rules.target_probability is not None


def depth_of(inspection: Inspection) -> float:
    """The depth that was measured, or that could have been missed."""
    finding = inspection.finding
    assert not isinstance(finding, FindingWithdrawn)
    return finding.depth_mm if isinstance(finding, CrackMeasured) else finding.detection_limit_mm


def _is_measured(inspection: Inspection) -> bool:
    return isinstance(inspection.finding, CrackMeasured)


def is_repair(inspection: Inspection) -> bool:
    return inspection.after_repair or inspection.part_replaced


def _length_of(inspection: Inspection) -> float | None:
    return inspection.finding.length_mm if isinstance(inspection.finding, CrackMeasured) else None


def standing(inspections: Sequence[Inspection]) -> list[Inspection]:
    """Those neither superseded nor withdrawn, by date. Within a date, a correction takes its original's place."""
    places: dict[int, int] = {}
    for each in inspections:
        places[each.number] = places[each.supersedes] if each.supersedes else each.number
    kept = [each for each in inspections if not each.superseded_by and not isinstance(each.finding, FindingWithdrawn)]
    return sorted(kept, key=lambda each: (each.date, places[each.number]))


def since_repair(inspections: Sequence[Inspection]) -> list[Inspection]:
    """Of standing inspections, those that saw the metal that is there now."""
    return list(inspections[max((index for index, each in enumerate(inspections) if is_repair(each)), default=0) :])


def _warning(code: str, detail: str, inspection: Inspection) -> AnalysisWarning:
    return AnalysisWarning(code=code, detail=detail, pointer=f"/inspections/{inspection.number - 1}")


def _named(inspection: Inspection) -> str:
    return f"inspection {inspection.number} of {inspection.date}"


def _measured_length(inspection: Inspection, counted: Sequence[Inspection]) -> float | None:
    """The longest that anyone measured on that day."""
    return max(filter(None, (_length_of(each) for each in counted if each.date == inspection.date)), default=None)


def crack_at(definition: ComponentDefinition, inspection: Inspection, counted: Sequence[Inspection]) -> StartingCrack:
    """A crack of unknown length has the last known shape, and is no shorter than it has been seen to be."""
    depth, length = depth_of(inspection), None
    assumed = definition.crack_growth and definition.crack_growth.crack
    if isinstance(assumed, SurfaceCrack) and (length := _measured_length(inspection, counted)) is None:
        length = depth * assumed.length_mm / assumed.depth_mm
        for each in counted:
            if each.date < inspection.date and (seen := _measured_length(each, counted)) and _length_of(each):
                length = seen * max(1.0, depth / depth_of(each))
    return StartingCrack(
        date=inspection.date,
        source="measured" if _is_measured(inspection) else "nothing_found",
        inspection=inspection.number,
        depth_mm=depth,
        length_mm=length,
    )


def first_crack(definition: ComponentDefinition) -> StartingCrack:
    if definition.crack_growth is None:
        return StartingCrack(date=definition.in_service_date, source="definition", depth_mm=0.0)
    crack = definition.crack_growth.crack
    length = crack.length_mm if isinstance(crack, SurfaceCrack) else None
    return StartingCrack(
        date=definition.in_service_date, source="definition", depth_mm=crack.depth_mm, length_mm=length
    )


def _believed(counted: Sequence[Inspection]) -> list[Inspection]:
    """The worst of each date, less those that found nothing where a crack above their limit is known to be."""
    believed, known_mm = [], 0.0
    for _, same_day in itertools.groupby(counted, lambda each: each.date):
        worst = max(same_day, key=lambda each: (_is_measured(each), depth_of(each)))
        if _is_measured(worst):
            known_mm = depth_of(worst)
        if depth_of(worst) >= known_mm:
            believed.append(worst)
    return believed


def telling(inspections: Sequence[Inspection]) -> list[Inspection]:
    """The standing ones since the last repair, without those that missed a known crack."""
    counted = since_repair(standing(inspections))
    believed = {each.number for each in _believed(counted)}
    return [each for each in counted if _is_measured(each) or each.number in believed]


def _doubts(
    definition: ComponentDefinition, start: StartingCrack, latest: Inspection, counted: Sequence[Inspection]
) -> Iterator[AnalysisWarning]:
    """About starting from `latest`."""
    earlier = [each for each in counted if each.date < latest.date and _is_measured(each)]
    depth = f"{number(start.depth_mm, 4)} mm"
    if counted[-1].date > latest.date:
        known = [each for each in counted if _is_measured(each)][-1]
        yield _warning(
            "known_crack_not_found",
            f"Nothing was found in {_named(counted[-1])}, though {_named(known)} measured a crack above its detection "
            f"limit. Cracks do not heal, so the life is counted from {_named(latest)}. If the crack was removed, "
            "correct the later inspection with after_repair; if it was a false call, supersede the measurement.",
            counted[-1],
        )
    elif earlier and not _is_measured(latest):
        yield _warning(
            "known_crack_below_limit",
            f"The crack measured in {_named(earlier[-1])} was not found again. It is taken to be no deeper than the "
            f"detection limit of {_named(latest)}, {depth}.",
            latest,
        )
    deepest = max(earlier, key=depth_of, default=latest)
    longest = max(earlier, key=lambda each: _length_of(each) or 0, default=latest)
    for word, then, before, now in (
        ("shallower", deepest, depth_of(deepest), start.depth_mm),
        ("shorter", longest, _length_of(longest), _measured_length(latest, counted)),
    ):
        if _is_measured(latest) and before and now and now < before:
            yield _warning(
                "crack_smaller_than_before",
                f"At {number(now, 4)} mm the crack is {word} than the {number(before, 4)} mm of {_named(then)}. Cracks "
                "do not heal, so one of the two is in error. The life rests on the later, and may be too long.",
                latest,
            )
    if others := [str(each.number) for each in counted if each.date == latest.date and each is not latest]:
        yield _warning(
            "several_inspections_on_one_date",
            f"The same date has other inspections ({', '.join(others)}). The life rests on the worst finding, {depth} "
            f"in {_named(latest)}. To correct an inspection, give supersedes.",
            latest,
        )
    if _is_measured(latest) and start.length_mm and not _measured_length(latest, counted):
        yield _warning(
            "length_assumed",
            f"No length was measured in {_named(latest)}, so {number(start.length_mm)} mm is assumed from the crack's "
            "last known shape. A longer crack has a shorter life.",
            latest,
        )
    if _length_of(latest) and not start.length_mm:
        detail = f"The definition has an edge crack, of endless length, so the length in {_named(latest)} is not used."
        yield _warning("length_not_used", detail, latest)


def _within_the_method(definition: ComponentDefinition, crack: StartingCrack) -> StartingCrack:
    """Shortened until it can be grown. A shorter crack deepens more slowly, which can only raise the ratio."""
    growth, longest = definition.crack_growth, 2 * crack.depth_mm / LOWEST_ASPECT
    assert growth is not None
    if growth.crack.orientation == "circumferential" and growth.wall.inner_radius_mm:
        longest = min(longest, 2 * math.pi * growth.wall.inner_radius_mm * (1 - 1e-9))
    return crack.model_copy(update={"length_mm": min(crack.length_mm, longest)}) if crack.length_mm else crack


def _pace_origins(
    definition: ComponentDefinition, last: Inspection, counted: Sequence[Inspection], believed: Sequence[Inspection]
) -> list[StartingCrack]:
    """Every earlier inspection, so that a second look cannot erase a fast crack; but none so near that noise makes one.

    One that found nothing says nothing of the pace if it missed a known crack, or could not have seen the last.
    """
    noise_mm = 2 * (definition.planning or Planning()).sizing_sd_mm
    origins = [
        crack_at(definition, each, counted)
        for each in counted
        if each.date < last.date
        and (_is_measured(each) or (each in believed and depth_of(each) < depth_of(last)))
        and (
            (last.date - each.date).days >= _SHORTEST_YEAR_DAYS
            or depth_of(last) - depth_of(each) > noise_mm * (1 + 1e-9)
        )
    ]
    # A crack that was measured as service began takes the place of the assumed one.
    is_assumed = not any(_is_measured(each) and each.date == definition.in_service_date for each in counted)
    if not origins and is_assumed and not is_repair(counted[0]):
        origins = [first_crack(definition)]
    return [_within_the_method(definition, crack) for crack in origins]


def _measurement(
    definition: ComponentDefinition, cracks: Sequence[StartingCrack], counted: Sequence[Inspection]
) -> Measurement | None:
    believed = _believed(counted)
    last = next(filter(_is_measured, reversed(believed)), None)
    if last is None or not (before := [crack for crack in cracks if crack.date < last.date]):
        return None
    return Measurement(
        inspection=last.number,
        date=last.date,
        depth_mm=depth_of(last),
        length_mm=_measured_length(last, counted),
        predicted_from=before[-1],
        origins=[PaceOrigin(crack=crack) for crack in _pace_origins(definition, last, counted, believed)],
    )


def plan(definition: ComponentDefinition, inspections: Sequence[Inspection], tag: str | None = None) -> Plan:
    kept = standing(inspections)
    counted = since_repair(kept)
    believed, has_crack = _believed(counted), definition.crack_growth is not None
    is_original = not (counted and is_repair(counted[0]))
    cracks = [first_crack(definition)] * is_original + [crack_at(definition, each, counted) for each in believed]
    found = [each.number for each in counted if _is_measured(each)]
    without_scatter = {"distributions": None, "correlations": None}
    return Plan(
        description=definition.description,
        in_service_date=definition.in_service_date,
        retired=definition.retired,
        last_inspection_date=counted[-1].date if counted else None,
        start=cracks[-1] if has_crack else cracks[-1].model_copy(update={"depth_mm": 0.0}),
        measurement=_measurement(definition, cracks, counted) if has_crack else None,
        warnings=list(_doubts(definition, cracks[-1], believed[-1], counted)) if believed and has_crack else [],
        follows_measured_pace=definition.pace == "worst",
        version=__version__,
        has_crack=has_crack,
        unassessed_crack=found[-1] if found and not has_crack else None,
        load_changes_made=changes_by(definition, cracks[-1].date.toordinal()),
        log_tag=(definition.log_tag or tag) if definition.monitoring else None,
        replaced_date=max((each.date for each in kept if each.part_replaced), default=None),
        rules=definition.planning and definition.planning.model_copy(update=without_scatter),
    )


def depth_pointer(inspection: Inspection) -> str:
    return "/finding/detection_limit_mm" if isinstance(inspection.finding, NoCrackFound) else "/finding/depth_mm"
