"""Uploads, inspections and imports at once, while services and workers are killed.

`STRIATION_TESTS_DAYS=200` makes it longer, and `-m release` runs it on SQLite too.
"""

import os
import random
import signal
import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest

from tests.components.logs import date, log, monitored, upload
from tests.components.plant import NO_WAIT, WAIT, Part, definition, measured
from tests.processes import until
from tests.service.test_webhooks import Inbox

DAYS = int(os.environ.get("STRIATION_TESTS_DAYS", 9))
TAGS = ["A", "B"]
SHOCK = {"type": "thermal_ramp", "rise_time_s": 1, "heat_transfer_w_m2k": 1e4, "temperature_change_k": -150}
MODEL = definition(
    wall={"thickness_mm": 40},
    material={"name": "austenitic-stainless"},
    loads=[SHOCK | {"cycles_per_year": 50}],
    growth_law={"type": "strain_intensity"},
)
DEFINITIONS = {"A": monitored() | {"log_tag": "S"}, "B": MODEL | monitored() | {"log_tag": "S"}}
FIGURES = ("life_status", "governing", "end_of_life_date", "next_inspection_date")


class Site:
    """Whoever calls it tries again until the answer has come, as a maintenance system does."""

    def __init__(self, launch, url, inbox):
        self._start = lambda role, workers: launch(url, role, workers=workers, logs_per_checkpoint=3, **inbox.settings)
        self._is_sqlite = url.startswith("sqlite")
        self.workers = [] if self._is_sqlite else [self._start("worker", 1) for _ in range(2)]
        self.service = self._start("serve", int(self._is_sqlite)).ready()

    def call(self, method, path, **options):
        def answer():
            try:
                response = self.service.client.request(method, path, **options)
            except httpx.TransportError:
                return None
            return response.status_code != 503 and response.raise_for_status()

        return until(answer, pause_s=0.1).json()

    def kill(self):
        for worker in self.workers[:1]:
            worker.ready().stop(signal.SIGKILL)
        self.service.stop(signal.SIGKILL)
        self.service = self._start("serve", int(self._is_sqlite)).ready()

    def is_at_rest(self):
        items = self.call("GET", "/v1/components")["items"]
        return not any(each["logs_pending"] or each["life_status"] == "pending" for each in items) and items


@pytest.mark.parametrize("sort", ["postgres", pytest.param("sqlite", marks=pytest.mark.release)])
def test_the_figures_are_those_of_a_replay_and_the_feed_has_every_change_once(sort, request, launch):
    inbox, chance = Inbox(500, 204, 500), random.Random(DAYS)
    site, events, is_over = Site(launch, request.getfixturevalue(f"{sort}_url"), inbox), [], threading.Event()
    for tag, body in DEFINITIONS.items():
        site.call("PUT", f"/v1/components/{tag}", json=body, headers=WAIT)

    def follow():
        query = {}
        while True:
            is_last = is_over.is_set()
            page = site.call("GET", "/v1/changes", params=query, headers={"Prefer": f"wait={int(not is_last)}"})
            events.extend(page["items"])
            query = {"after": page["next_cursor"]}
            if is_last and not page["items"]:
                return

    def send_log(day):
        text = log(day, min(day + 1 + day % 2, DAYS), drop=150)
        site.call("POST", "/v1/histories", params={"component": "S"}, content=text, headers=NO_WAIT)

    def inspect(day):
        body = measured(date(day), 1 + day / 1e4, external_id=str(day))
        site.call("POST", "/v1/components/B/inspections", json=body, headers=NO_WAIT)

    def load(day):
        sheet = f"tag,date,detection_limit_mm,external_id\nA,{date(day)},1,{day}\n"
        site.call("POST", "/v1/imports/inspections", content=sheet, headers=NO_WAIT)

    inspected = range(1, DAYS, 3)
    work = [(send_log, day) for day in range(DAYS)] + [(task, day) for task in (inspect, load) for day in inspected]
    chance.shuffle(work)
    work.insert(len(work) // 2, (lambda _: site.kill(), None))
    with inbox.listening(), ThreadPoolExecutor(1) as reader:
        following = reader.submit(follow)
        try:
            with ThreadPoolExecutor(3) as pool:
                list(pool.map(lambda task: task[0](task[1]), work))
            items = {each["tag"]: each for each in until(site.is_at_rest, 300, 0.2)}
        finally:
            is_over.set()
        following.result()
        until(
            lambda: {post.event["id"] for post in inbox.posts if post.answer == 204} >= {each["id"] for each in events}
        )

    assert list(dict.fromkeys(post.event["id"] for post in inbox.posts)) == [each["id"] for each in events]
    changes = Counter((each["subject"], each["data"]["revision"]) for each in events if each["data"]["change"])
    assert changes == {(tag, revision + 1): 1 for tag in TAGS for revision in range(1 + len(inspected))}
    client = site.service.client
    upload(client, log(0, DAYS, drop=150), component="whole")
    for tag in TAGS:
        last = [each["data"] for each in events if each["subject"] == tag][-1]
        assert [last[name] for name in FIGURES] == [items[tag][name] for name in FIGURES]
        sent = [{name: each[name] for name in ("date", "finding")} for each in Part(client, tag).read()["inspections"]]
        Part(client, f"{tag}-again", NO_WAIT).after(DEFINITIONS[tag] | {"log_tag": "whole"}, *sent[:-1])
        replayed = Part(client, f"{tag}-again").after(sent[-1])
        assert items[tag]["usage"] == pytest.approx(replayed["usage"], rel=1e-4)
        lives = [[each["remaining_life_years"] for each in one["forecasts"]] for one in (items[tag], replayed)]
        assert lives[0] == pytest.approx(lives[1], rel=1e-3)
        assert [each["mechanism"] for each in items[tag]["forecasts"]] == [
            each["mechanism"] for each in replayed["forecasts"]
        ]
