"""Analyses as the service stores them, without a service."""

import json

from striation.analyses.kinds import KINDS
from tests.cases import analyse

ID = "0194f3a2-7c1e-7b55-9d1a-3f6a2c9e8b10"


def stored(kind, document):
    computed = analyse(KINDS[kind], document)
    return {
        "id": ID,
        "kind": kind,
        "label": document.get("label"),
        "component": document.get("component"),
        "finished_at": "2026-03-04T05:06:07Z",
        "provenance": {"version": "0.0.9", "methods": computed.pop("methods")},
        **computed,
    }


def as_json(kind, document):
    return json.dumps(stored(kind, document))
