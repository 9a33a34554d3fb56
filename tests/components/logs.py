"""Monitored components, and logs of one cold shock a day."""

import datetime as dt

from tests.components.plant import WAIT

# So that none of their lives, which are of a few years, has passed.
START = dt.datetime.combine(dt.date.today() - dt.timedelta(days=250), dt.time())
WALL = {"wall": {"thickness_mm": 40}, "material": {"name": "austenitic-stainless"}}
MONITORING = WALL | {
    "heat_transfer_w_m2k": 10_000,
    "fatigue_curve": {"type": "asme_austenitic"},
    "design_stress_intensity_mpa": 400,
}
TIMES_S = [0, 600, 610, 7_200, 7_210, 43_200]


def temperatures(drop=200):
    return [290, 290, 290 - drop, 290 - drop, 290, 290]


def monitored(in_service_date=None, **more):
    return {"in_service_date": in_service_date or date(0), "monitoring": MONITORING | more}


def date(day):
    return str((START + dt.timedelta(days=day)).date())


def log(first_day, end_day, drop=200, zone=""):
    """From one midnight to another, so that the logs of consecutive days meet."""
    points = [
        (day, *point) for day in range(first_day, end_day) for point in zip(TIMES_S, temperatures(drop), strict=True)
    ]
    rows = (f"{START + dt.timedelta(day, time)}{zone},{value}\n" for day, time, value in [*points, (end_day, 0, 290)])
    return "time,temperature_c\n" + "".join(rows)


def upload(client, text, headers=WAIT, **query):
    return client.post("/v1/histories", params=query, content=text, headers=headers).raise_for_status().json()


def analysed_alone(client, text, request=MONITORING):
    """The result of one analysis of one log, with no component."""
    body = request | {"history_id": upload(client, text)["id"]}
    return client.post("/v1/analyses/fatigue-usage", json=body, headers=WAIT).json()["result"]
