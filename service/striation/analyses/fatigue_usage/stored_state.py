"""A monitoring state as bytes: a stamp, and then, compressed, its structure as JSON and its arrays.

Only the classes that are listed here are ever built from it. A state with another stamp is not read, and the logs are
replayed, so no result mixes the physics of two versions.
"""

import io
import json
import math
import zlib
from typing import Any

import numpy as np

from striation import __version__
from striation.analyses.fatigue_usage.chain import Chain, Doubt, OpenLog
from striation.mechanics.compiled import Floats
from striation.mechanics.fatigue.events import EventCounter, Events
from striation.mechanics.fatigue.residue import Residue
from striation.mechanics.monitoring.channels import Channels
from striation.mechanics.monitoring.close_ups import CloseUps
from striation.mechanics.monitoring.coarse_steps import Judge
from striation.mechanics.monitoring.creep import CreepSoFar
from striation.mechanics.monitoring.film import FilmFindings
from striation.mechanics.monitoring.growth import CrackSoFar, Findings, Front, Growth
from striation.mechanics.monitoring.held_cracks import HeldSoFar
from striation.mechanics.monitoring.location import Scored
from striation.mechanics.monitoring.monitor import Plan, Readings, State
from striation.mechanics.monitoring.outer_wall import WallMemory
from striation.mechanics.monitoring.outlines import Outline, Sums
from striation.mechanics.monitoring.sampling import Surveyor
from striation.mechanics.monitoring.sensor_lag import LagMemory
from striation.mechanics.monitoring.track import TrackSoFar
from striation.mechanics.monitoring.usage import Usage

FORMAT = 2
"""Raise it when a listed class changes what it holds."""
_STAMP = f"striation-monitoring {FORMAT} {__version__}\n".encode()
_OF_THE_LOG = (Chain, Doubt, OpenLog, State, Plan, Readings, Surveyor, Judge, Channels, Outline, Sums)
_OF_THE_WALL = (TrackSoFar, LagMemory, WallMemory, FilmFindings, CreepSoFar, HeldSoFar)
_OF_THE_COUNT = (Usage, Scored, CloseUps, EventCounter, Events, Residue, CrackSoFar, Front, Growth, Findings)
_CLASSES: dict[str, Any] = {each.__name__: each for each in (*_OF_THE_LOG, *_OF_THE_WALL, *_OF_THE_COUNT)}
_DOUBLE = np.dtype("<f8")


def _flattened(value: Any, arrays: list[Floats]) -> Any:
    """Anything but a number, a text or a list becomes an object with one key, which says what it was."""
    if isinstance(value, np.ndarray):
        arrays.append(value)
        return {"array": value.shape}
    if isinstance(value, list):
        return [_flattened(each, arrays) for each in value]
    if isinstance(value, tuple):
        return {type(value).__name__: _flattened(list(value), arrays)}
    if isinstance(value, dict) or type(value) in _CLASSES.values():
        fields = value if isinstance(value, dict) else vars(value)
        return {type(value).__name__: {name: _flattened(each, arrays) for name, each in fields.items()}}
    return value.item() if isinstance(value, np.generic) else value


def _built(node: Any, numbers: io.BytesIO) -> Any:
    if isinstance(node, list):
        return [_built(each, numbers) for each in node]
    if not isinstance(node, dict):
        return node
    ((name, content),) = node.items()
    if name == "array":
        return (
            np.frombuffer(numbers.read(_DOUBLE.itemsize * math.prod(content)), _DOUBLE).reshape(content).astype(float)
        )
    if isinstance(content, list):
        return tuple(_built(content, numbers)) if name == "tuple" else _CLASSES[name](*_built(content, numbers))
    fields = {field: _built(each, numbers) for field, each in content.items()}
    if name == "dict":
        return fields
    built = object.__new__(_CLASSES[name])
    vars(built).update(fields)
    return built


def encode(chain: Chain, state: State) -> bytes:
    arrays: list[Floats] = []
    structure = json.dumps(_flattened([chain, state], arrays), separators=(",", ":")).encode()
    return _STAMP + zlib.compress(b"".join([structure, b"\n", *(each.astype(_DOUBLE).tobytes() for each in arrays)]), 1)


def decode(stored: bytes | None) -> tuple[Chain, State] | None:
    """None for a state that is absent, damaged or of another version."""
    if stored is None or not stored.startswith(_STAMP):
        return None
    try:
        content = io.BytesIO(zlib.decompress(stored.removeprefix(_STAMP)))
    except zlib.error:
        return None
    chain, state = _built(json.loads(content.readline()), content)
    return chain, state
