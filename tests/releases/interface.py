"""What a program can be written against: importable names with their arguments, commands and settings."""

import ast
import enum
import importlib
import inspect
import pkgutil
from pathlib import Path

import typer
from pydantic import BaseModel

from striation.cli import app

PACKAGES = ("striation", "striation_schemas")
_BY_POSITION = (inspect.Parameter.POSITIONAL_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD)
_VARIADIC = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)


def _defined_names(module):
    for node in ast.parse(Path(module.__file__).read_text(encoding="utf-8")).body:
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            for target in node.targets if isinstance(node, ast.Assign) else [node.target]:
                names = (part for part in ast.walk(target) if isinstance(part, ast.Name))
                yield from (name.id for name in names if isinstance(name.ctx, ast.Store))


def _arguments(function):
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:
        return {}
    return {
        "positional": [each.name for each in parameters if each.kind in _BY_POSITION],
        "accepted": [each.name for each in parameters],
        "required": [each.name for each in parameters if each.default is each.empty and each.kind not in _VARIADIC],
    }


def _members(cls):
    ours = [base for base in cls.__mro__ if base.__module__.startswith(PACKAGES)]
    return sorted({name for base in ours for name in vars(base) if not name.startswith(("_", "model_"))})


def describe(value):
    """A function's arguments; a class's, with its members; and nothing of a constant but that it exists."""
    value = getattr(value, "py_func", value)
    if inspect.isfunction(value) or inspect.ismethod(value):
        return _arguments(value)
    if not inspect.isclass(value) or not value.__module__.startswith(PACKAGES):
        return {}
    if issubclass(value, enum.Enum):
        return {"members": {member.name: {"value": member.value} for member in value}}
    members = {name: getattr(value, name) for name in _members(value)}
    described = {"members": {name: describe(member) for name, member in members.items()}}
    if not issubclass(value, BaseModel):
        return described | _arguments(value)
    required = [name for name, field in value.model_fields.items() if field.is_required()]
    return described | {"accepted": list(value.model_fields), "required": required}


def importable_names():
    """By module, what it defines without a leading underscore."""
    found = {}
    for package in map(importlib.import_module, PACKAGES):
        names = [
            package.__name__,
            *(each.name for each in pkgutil.walk_packages(package.__path__, f"{package.__name__}.")),
        ]
        for module in map(importlib.import_module, names):
            public = [name for name in _defined_names(module) if not name.startswith("_")]
            found[module.__name__] = {name: describe(getattr(module, name)) for name in public}
    return found


def commands(command=None):
    """The command line, with each command's flags and arguments."""
    command = command or typer.main.get_command(app)
    return {
        "positional": [each.name for each in command.params if each.param_type_name == "argument"],
        "accepted": [flag for each in command.params for flag in (*each.opts, *each.secondary_opts)],
        "required": [each.name for each in command.params if each.required],
        "members": {name: commands(inner) for name, inner in getattr(command, "commands", {}).items()},
    }


def breaks(released, present, place):
    """How something that was released, as `describe` or `commands` gave it, no longer serves its callers."""
    old, new = released.get("positional", []), present.get("positional", [])
    if new[: len(old)] != old:
        yield f"{place} took {old} by position, and takes {new}"
    for name in set(released.get("accepted", [])) - set(present.get("accepted", [])):
        yield f"{place} no longer takes {name}"
    for name in set(present.get("required", [])) - set(released.get("required", [])):
        yield f"{place} now requires {name}"
    if released.get("value") != present.get("value"):
        yield f"{place} has another value"
    for name, member in released.get("members", {}).items():
        if name in present.get("members", {}):
            yield from breaks(member, present["members"][name], f"{place}.{name}")
        else:
            yield f"{place}.{name} is gone"
