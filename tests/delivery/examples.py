"""The requests in examples/."""

import json

from striation.analyses.kinds import KINDS
from tests.cases import EXAMPLES


def kind_examples(history_id):
    """Each request with its kind. Every kind has at least one."""
    for kind in KINDS:
        for file in [EXAMPLES / f"{kind}.json", *sorted(EXAMPLES.glob(f"{kind}.*.json"))]:
            yield kind, json.loads(file.read_text(encoding="utf-8").replace("$history", history_id))
