"""Components whose lives have a closed form, and ways to talk about them."""

import datetime as dt
import math
import uuid

import pytest

# Bueckner's weight function under uniform stress, for a shallow edge crack.
_Y = math.sqrt(2) / math.pi * (2 + 2 / 3 * 0.6147 + 2 / 5 * 0.2502)
PACE = 0.01
"""With an exponent of 4, 1/a falls by this much a year, a in mm."""
IN_SERVICE = "2000-01-01"
NO_WAIT = {"Prefer": "respond-async"}
WAIT = {"Prefer": "wait=60"}

SURFACE = {"shape": "surface", "depth_mm": 1, "length_mm": 4}


def definition(pace=PACE, threshold=0, in_service_date=IN_SERVICE, **model):
    coefficient = pace * 1e3 / (1000 * (_Y * 100) ** 4 * math.pi**2)
    law = {"type": "paris", "coefficient_m_per_cycle": coefficient, "exponent": 4, "threshold_mpa_sqrt_m": threshold}
    crack_growth = {
        "wall": {"thickness_mm": 2000},
        "crack": {"shape": "edge", "depth_mm": 1},
        "loads": [{"type": "mechanical", "membrane_mpa": {"min": 0, "max": 100}, "cycles_per_year": 1000}],
        "growth_law": law,
        "final_depth_mm": 4,
    } | model
    return {"description": "Test piece", "in_service_date": in_service_date, "crack_growth": crack_growth}


def years(first, last):
    return (dt.date.fromisoformat(last) - dt.date.fromisoformat(first)).days / 365.25


def years_to_grow(first_mm, last_mm=4, pace=PACE):
    return (1 / first_mm - 1 / last_mm) / pace


def assert_life(component, date, depth_mm, **how):
    """It ends as a crack of this depth on this date would."""
    life = years_to_grow(depth_mm, **how)
    assert component["life_status"] == "finite"
    # A date is rounded down to its day.
    assert years(date, component["end_of_life_date"]) == pytest.approx(life, rel=5e-4, abs=1 / 365)
    assert component["remaining_life_years"] == pytest.approx(life - years(date, component["as_of"]), abs=5e-4 * life)


def depth_after(first_mm, elapsed):
    return 1 / (1 / first_mm - PACE * elapsed)


def measured(date, depth_mm, length_mm=None, **more):
    return {"date": date, "finding": {"type": "measured", "depth_mm": depth_mm, "length_mm": length_mm}} | more


def nothing(date, limit_mm, **more):
    return {"date": date, "finding": {"type": "nothing_found", "detection_limit_mm": limit_mm}} | more


def withdrawal(number):
    return {"date": "2020-01-01", "finding": {"type": "withdrawn"}, "supersedes": number}


def new_tag():
    return f"T{uuid.uuid4().hex[:8]}"


def codes(component):
    return {warning["code"] for warning in component["warnings"]}


class Part:
    """One component of a service. Requests wait for the assessment unless `headers` say otherwise."""

    def __init__(self, client, tag=None, headers=WAIT):
        self.client, self.tag, self.headers = client, tag or new_tag(), headers
        self.path = f"/v1/components/{self.tag}"

    def send(self, body, **headers):
        headers = self.headers | {name.replace("_", "-"): value for name, value in headers.items()}
        if "finding" in body:
            return self.client.post(f"{self.path}/inspections", json=body, headers=headers)
        return self.client.put(self.path, json=body, headers=headers)

    def after(self, *bodies):
        """The component once these definitions and inspections have been accepted."""
        for body in bodies:
            response = self.send(body)
            assert response.status_code in (200, 201), response.text
        return response.json()

    def read(self):
        return self.client.get(self.path).raise_for_status().json()
