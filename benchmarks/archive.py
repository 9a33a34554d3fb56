"""A database as years of use leave it, and the lists that people ask of it."""

import json
import random
import uuid
from datetime import UTC, datetime, timedelta

from striation.jobs.queue import migrate
from striation.store.database import Database
from striation.store.tables import analyses, analysis_inputs, analysis_results

_START, _SPAN = datetime(2020, 1, 1, tzinfo=UTC), timedelta(days=3_650)
_COMPONENTS = 100

# Each gives a full page at both sizes, or nothing at either. Those that find nothing have the most to look through.
QUERIES = {
    "the newest": "",
    "a deep page": f"page_token={int((_START + _SPAN / 10).timestamp()) * 10**6}_0",
    "by dates": "created_from=2022-01-01&created_before=2023-01-01",
    "by kind": "kind=rainflow",
    "by status": "status=failed",
    "by component": "component=tag-7",
    "by a kind and a status that never meet": "kind=crack-growth&status=failed",
    "by component, kind and status": "component=tag-7&kind=crack-growth&status=succeeded",
    "by an unknown component, kind and status": "component=none&kind=crack-growth&status=succeeded",
    "by a component and a kind that never meet": "component=tag-7&kind=rainflow",
    "by a component and a status that never meet": "component=tag-7&status=failed",
}


def fill(url: str, model: dict, count: int) -> list[str]:
    """Stores copies of an analysis, and returns the ids of 1,000 of them, spread evenly, to fetch.

    Only those have its whole result; the others' are left empty to spare the disk.
    """
    database, generator = Database(url), random.Random(count)
    migrate(database)
    ids = [str(uuid.UUID(int=generator.getrandbits(128), version=4)) for _ in range(count)]
    whole = dict.fromkeys(ids[:: count // 1_000], json.dumps(model["result"]))
    shared = {name: model[name] for name in ("label", "conclusion", "warnings", "provenance", "progress")}
    request = json.dumps(model["input"])
    with database.write() as connection:
        for first in range(0, count, 5_000):
            batch = ids[first : first + 5_000]
            rows = [
                shared
                | {
                    "id": analysis_id,
                    "kind": "rainflow" if number % 10 == 0 else "crack-growth",
                    "status": "failed" if number % 50 == 0 else "succeeded",
                    "component": f"tag-{number % _COMPONENTS}",
                    "created_at": _START + _SPAN * (number / count),
                    "chunks": 1,
                }
                for number, analysis_id in enumerate(batch, start=first)
            ]
            connection.execute(analyses.insert(), rows)
            connection.execute(analysis_inputs.insert(), [{"analysis_id": each, "document": request} for each in batch])
            results = [{"analysis_id": each, "document": whole.get(each, "{}")} for each in batch]
            connection.execute(analysis_results.insert(), results)
    database.engine.dispose()
    return list(whole)
