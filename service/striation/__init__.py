"""Striation: fatigue, creep-fatigue and crack-growth lives of power plant components.

The names in `__all__`, and the models in `striation_schemas`, are the Python interface.
"""

import re
import sys
from importlib.metadata import version

from striation.errors import RequestError, StriationError
from striation.examples import example, example_names
from striation.interface import Analysis, analyze
from striation.moved import OldPaths

__all__ = ["Analysis", "RequestError", "StriationError", "__version__", "analyze", "example", "example_names"]
__version__ = version("striation")

sys.meta_path.append(OldPaths())


def is_older(release: str, than: str = __version__) -> bool:
    """Whether one version of Striation came before another; by default, before this one."""
    first, second = ([int(part) for part in re.findall(r"\d+", each)[:3]] for each in (release, than))
    return first < second
