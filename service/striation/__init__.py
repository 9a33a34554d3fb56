"""Striation: fatigue, creep-fatigue and crack-growth lives of power plant components."""

import re
from importlib.metadata import version

__version__ = version("striation")


def is_older(release: str, than: str = __version__) -> bool:
    """Whether one version of Striation came before another; by default, before this one."""
    first, second = ([int(part) for part in re.findall(r"\d+", each)[:3]] for each in (release, than))
    return first < second
