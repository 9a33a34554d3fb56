"""Runs the soak, and fails if an analysis is lost, stranded, wrong or stored twice."""

import argparse
import json
import random
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from pathlib import Path

import httpx

from benchmarks.soak.site import Site
from tests import postgres
from tests.cases import example
from tests.processes import finished, until

_CALLERS = 8
_PAUSE_S = 0.4
"""Of each caller between posts, so that the workers keep up and the run lasts for many faults."""
_PATIENCE_S = 300
_STORED = "SELECT id, label, status, document FROM analyses LEFT JOIN analysis_results ON id = analysis_id"
_UNFINISHED = "SELECT count(*) FROM analyses WHERE status IN ('queued', 'running')"


def request_for(number: int) -> tuple[str, dict]:
    """Mostly quick ones. One in ten grows a crack, and one in a hundred is a Monte Carlo run in chunks."""
    if number % 100 == 0:
        return "reliability", example("reliability") | {"label": str(number)}
    if number % 10 == 0:
        return "crack-growth", example("crack-growth") | {"label": str(number)}
    return "rainflow", {"label": str(number), "values": [0, number, 0]}


def result_without_faults(site: Site, kind: str) -> dict:
    analysis = finished(site.api.client, site.api.client.post(f"/v1/analyses/{kind}", json=example(kind)))
    return analysis["result"]


def is_right(number: int, result: dict, undisturbed: dict[str, dict]) -> bool:
    kind, _ = request_for(number)
    return result["ranges"] == {"range": [number], "count": [1]} if kind == "rainflow" else result == undisturbed[kind]


class Callers:
    """Each repeats its post under one idempotency key until it is accepted, as a maintenance system should."""

    def __init__(self, site: Site, client: httpx.Client) -> None:
        self._site, self._client = site, client
        self.refusals: list[tuple[str, float]] = []

    def post(self, number: int) -> str:
        kind, request = request_for(number)
        headers = {"Prefer": "respond-async", "Idempotency-Key": str(number)}

        def attempt() -> str | None:
            start = time.monotonic()
            try:
                response = self._client.post(f"{self._site.api.url}/v1/analyses/{kind}", json=request, headers=headers)
            except httpx.TransportError:
                self.refusals.append(("no answer", 0))
                return None
            if response.is_success:
                return response.json()["id"]
            self.refusals.append((str(response.status_code), time.monotonic() - start))
            return None

        time.sleep(_PAUSE_S)
        return until(attempt, _PATIENCE_S, 0.5)


def post_under_faults(site: Site, callers: Callers, count: int, chance: random.Random) -> tuple[list[str], Counter]:
    struck, deck = Counter(), []
    with ThreadPoolExecutor(_CALLERS) as threads:
        posts = [threads.submit(callers.post, number) for number in range(1, count + 1)]
        try:
            while not posts[-1].done():
                time.sleep(chance.uniform(1, 8))
                deck = deck or chance.sample(list(site.faults), len(site.faults))
                print(f"{sum(post.done() for post in posts):>6} accepted. {deck[-1]}", file=sys.stderr, flush=True)
                struck[fault := deck.pop()] += 1
                site.faults[fault]()
        except BaseException:
            threads.shutdown(cancel_futures=True)
            raise
        return [post.result() for post in posts], struck


def count_faults(site: Site, accepted: list[str], undisturbed: dict[str, dict]) -> dict[str, int]:
    with suppress(AssertionError):
        until(
            lambda: site.rows(_UNFINISHED) == site.rows("SELECT count(*) FROM dbos.workflow_status") == [(0,)], 300, 1
        )
    everything = site.rows(_STORED)
    rows = [row for row in everything if row[1].isdigit()]
    ended = [(int(label), json.loads(result)) for _, label, status, result in rows if status == "succeeded"]
    return {
        "Lost": len(set(accepted) - {row[0] for row in rows}),
        "Stranded": site.rows(_UNFINISHED)[0][0],
        "Stored twice": len(rows) - len({row[1] for row in rows}),
        "Failed": sum(row[2] == "failed" for row in rows),
        "Wrong": sum(not is_right(number, result, undisturbed) for number, result in ended),
        "Miscounted in the metrics": abs(site.rows("SELECT sum(runs) FROM analysis_tallies")[0][0] - len(everything)),
        "Jobs left on the queue": site.rows("SELECT count(*) FROM dbos.workflow_status")[0][0],
    }


def main() -> int:
    parser = argparse.ArgumentParser(prog="make soak", description=__doc__)
    parser.add_argument("--analyses", type=int, default=10_000)
    parser.add_argument("--seed", type=int, default=random.randrange(10**6), help="of the order and length of faults")
    options = parser.parse_args()
    if (binaries := postgres.find_binaries()) is None:
        sys.exit("The soak needs PostgreSQL's initdb.")
    chance, folder, start = random.Random(options.seed), tempfile.mkdtemp(prefix="soak-"), time.monotonic()
    print(f"Seed {options.seed}. The processes' logs are in {folder}", file=sys.stderr)
    with (
        closing(postgres.Cluster(binaries)) as cluster,
        closing(Site(Path(folder), cluster, chance)) as site,
        httpx.Client(timeout=60, trust_env=False) as client,
    ):
        undisturbed = {kind: result_without_faults(site, kind) for kind in ("crack-growth", "reliability")}
        callers = Callers(site, client)
        accepted, struck = post_under_faults(site, callers, options.analyses, chance)
        faults = count_faults(site, accepted, undisturbed)
    answers = Counter(answer for answer, _ in callers.refusals)
    faults["Refusals other than 503"] = answers.total() - answers["503"] - answers["no answer"]
    print(f"{len(accepted)} analyses in {time.monotonic() - start:.0f} s, under {struck.total()} faults")
    for name, count in (*sorted(struck.items()), *faults.items()):
        print(f"{count:>6}  {name}")
    slowest_s = max((seconds for _, seconds in callers.refusals), default=0)
    print(f"Posts repeated: {dict(answers)}. The slowest refusal took {slowest_s:.1f} s.")
    for state, times in site.takeovers_s.items():
        print(f"A {state} worker's jobs moved in {min(times):.1f} to {max(times):.1f} s, {len(times)} times.")
    return int(any(faults.values()))


if __name__ == "__main__":
    sys.exit(main())
