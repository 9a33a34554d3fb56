"""The relations of strain range partitioning, from partitioned tests."""

from contextlib import suppress
from typing import Any

import numpy as np
from pydantic import ValidationError

from striation.analyses.core.intervals import confidence_interval
from striation.analyses.core.kind import Context
from striation.analyses.creep_fatigue.partitioning import METHOD
from striation.mechanics.creep.calibration import fit_partition_relations
from striation.mechanics.creep.partitioning import PARTITIONS
from striation.mechanics.power_law import bounded_exp
from striation_schemas.creep_calibration import PartitionedTests, RelationInterval
from striation_schemas.creep_methods import PartitionRelation, PartitionRelations


def calibrate(tests: PartitionedTests, context: Context) -> dict[str, Any]:
    """The result's fields for the relations."""
    context.cite(METHOD)
    names = [name for name in PARTITIONS if any(getattr(tests, f"{name}_pct") or [])]
    ranges = np.array([getattr(tests, f"{name}_pct") for name in names]).T
    relations, intervals = {}, []
    fits = fit_partition_relations(ranges, np.array(tests.cycles))
    for column, name in enumerate(names):
        fit, pointer = fits.get(column), f"/partitioned_tests/{name}_pct"
        if fit:
            with suppress(ValidationError):
                relations[name] = PartitionRelation(
                    coefficient_pct=float(bounded_exp(fit.log_coefficient.value)),
                    exponent=1 / fit.slope.value,
                    min_inelastic_range_pct=fit.tested_pct[0],
                    max_inelastic_range_pct=fit.tested_pct[1],
                    tested_at_c=tests.temperature_c,
                )
        if fit is None or name not in relations:
            context.warn(
                "undetermined_fit",
                f"The tests do not determine the {name} relation. Add tests in which {name} does most of the damage, "
                "over a wider range of inelastic strain.",
                pointer,
            )
            continue
        coefficient = confidence_interval(fit.log_coefficient, bounded_exp)
        exponent = confidence_interval(fit.slope, lambda slope: 1 / slope)
        if coefficient and exponent:
            intervals.append(
                RelationInterval(partition=name, coefficient_interval_pct=coefficient, exponent_interval=exponent)
            )
        else:
            context.warn("few_tests", f"The {name} relation has no spare test, so its uncertainty is unknown.", pointer)
    return {"relations": PartitionRelations(**relations) if relations else None, "relation_intervals": intervals}
