"""Loads a small plant through the generated client, and prints what to inspect before an outage. It is illustrative."""

import datetime as dt
import io
import sys

from striation_client import Client, models
from striation_client.api.components import list_components, put_component, record_inspection
from striation_client.api.histories import upload_history
from striation_client.api.imports import import_components
from striation_client.types import File

import striation

client, wait = Client(sys.argv[1], timeout=90), "wait=60"


def call(route, *arguments, **options):
    answer = route.sync(*arguments, client=client, **options)
    return sys.exit(answer.detail) if isinstance(answer, models.Problem) else answer


tee = models.ComponentDefinition.from_dict(striation.example("components/monitored-tee"))
call(put_component, "U2/TEE-A", body=tee, prefer=wait)

sheet = b"tag,like,/crack_growth/crack/depth_mm\nU2/TEE-B,U2/TEE-A,0.5\nU2/TEE-C,U2/TEE-A,1.5\n"
print(call(import_components, body=File(io.BytesIO(sheet)), prefer=wait).created, "imported")

day = [("00:00:00", 290), ("06:00:00", 290), ("06:00:20", 190), ("08:00:00", 190), ("09:00:00", 290)]
log = "".join(f"2026-01-{number:02} {time},{celsius}\n" for number in range(1, 32) for time, celsius in day)
call(upload_history, body=File(io.BytesIO(f"time,temperature_c\n{log}".encode())), component="U2/TE-104", prefer=wait)

crack = models.CrackMeasured(type_="measured", depth_mm=5, length_mm=20)
call(record_inspection, "U2/TEE-B", body=models.NewInspection(date=dt.date(2026, 2, 1), finding=crack), prefer=wait)

order = models.RankingSort.NEXT_INSPECTION
for each in call(list_components, tag_prefix="U2/", due_before=dt.date(2030, 1, 1), sort=order).items:
    print(each.tag, each.next_inspection_date, each.governing, each.inspection_basis)
