"""Each load and each law has one record, and nothing else asks for its type."""

import ast
import typing
from pathlib import Path

import pytest

import striation
from striation.analyses.inputs import law_types, load_types
from striation_schemas.base import Input
from striation_schemas.growth_laws import GrowthLaw
from striation_schemas.loads import Load

pytestmark = pytest.mark.parametrize(
    ("union", "records"), [(Load, load_types), (GrowthLaw, law_types)], ids=["load", "law"]
)


def members(union):
    return typing.get_args(typing.get_args(union)[0])


def test_every_type_has_its_own_record_and_any_other_raises(union, records):
    assert set(records.effect_of.registry) == {object, *members(union)}
    with pytest.raises(TypeError, match="Input has no record"):
        records.effect_of(Input())


def test_no_other_module_switches_on_the_type(union, records):
    names, switches = {member.__name__ for member in members(union)}, []
    for path in Path(striation.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            is_switch = isinstance(node, ast.MatchClass) or (
                isinstance(node, ast.Call) and getattr(node.func, "id", "") == "isinstance"
            )
            if is_switch and names & {part.id for part in ast.walk(node) if isinstance(part, ast.Name)}:
                switches.append(f"{path.name}:{node.lineno}")
    assert switches == []
