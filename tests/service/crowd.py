"""A caller that keeps submitting through any outage, as a maintenance system would."""

import time
from concurrent.futures import ThreadPoolExecutor

import httpx

from tests.processes import until
from tests.service.trials import PATH

ANALYSES = 200


def request(number):
    """Quick ones, long ones, and a few in chunks."""
    return {"number": number, "seconds": 0.02, "quick": number % 2 == 0, "chunks": 4 if number % 25 == 1 else 1}


class Crowd:
    def __init__(self, service):
        self.service = service
        """Replace it when the API has moved."""
        self.accepted = {}

    def _submit(self, number):
        headers = {"Prefer": "respond-async", "Idempotency-Key": f"order-{number}"}

        def answer():
            try:
                response = self.service.client.post(PATH, json=request(number), headers=headers)
            except httpx.TransportError:
                return None
            assert response.status_code in (201, 202, 503), response.text
            return response.is_success and response

        self.accepted[number] = until(answer, seconds=120, pause_s=0.1).json()["id"]

    def submit_during(self, numbers, mishap):
        """The mishap strikes when half of them have been accepted."""
        half = len(self.accepted) + len(numbers) // 2
        with ThreadPoolExecutor(4) as threads:
            submissions = threads.map(self._submit, numbers)
            until(lambda: len(self.accepted) >= half, seconds=120, pause_s=0.001)
            mishap()
            list(submissions)

    def assert_each_has_one_correct_result(self):
        client = self.service.client

        def listed():
            return client.get("/v1/analyses", params={"page_size": 500}).raise_for_status().json()["items"]

        deadline = time.monotonic() + 120
        while unfinished := [item for item in listed() if item["status"] in ("queued", "running")]:
            assert time.monotonic() < deadline, unfinished
            time.sleep(0.3)
        assert len(self.accepted) == ANALYSES
        assert sorted(item["id"] for item in listed() if not item["label"]) == sorted(self.accepted.values())
        for number, analysis_id in self.accepted.items():
            analysis = client.get(f"/v1/analyses/{analysis_id}").json()
            order = list(range(request(number)["chunks"]))
            assert analysis["result"] == {"square": number**2, "order": order, "total": 0}, analysis
        counted = f'striation_analyses_total{{kind="trial",status="succeeded"}} {len(listed())}.0'
        assert counted in client.get("/metrics").text
