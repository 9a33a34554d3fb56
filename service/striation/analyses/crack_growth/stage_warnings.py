"""Gives the warnings of each stage their place in the whole request."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from striation.analyses.core.kind import Context
from striation.analyses.crack_growth.stages import Stage

_OF_A_STAGE = ("/loads", "/logged_growth")
_NUMBER = re.compile(r"-?\d[\d.,]*(e[-+]\d+)?")


@contextmanager
def within(stage: Stage, context: Context) -> Iterator[Context]:
    """A context in which to warn as of a request with no changes.

    What concerns all stages, such as the law, is not said again where only its numbers differ.
    """
    if not stage.pointer:
        yield context
    else:
        yield (inner := Context(methods=context.methods))
        said = {(each.code, each.pointer, each.severity, _NUMBER.sub("", each.detail)) for each in context.warnings}
        for each in inner.warnings:
            if each.pointer and each.pointer.startswith(_OF_A_STAGE):
                context.warn(each.code, each.detail, stage.pointer + each.pointer, each.severity)
            elif (each.code, each.pointer, each.severity, _NUMBER.sub("", each.detail)) not in said:
                context.warn(each.code, each.detail, each.pointer, each.severity)
