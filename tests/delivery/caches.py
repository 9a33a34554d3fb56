"""Lends kernels and bytecode from one install to another. They count there only if its source is the same.

`.ci/run` fills a folder by `striation compile` and by nothing else, and names it in STRIATION_TESTS_KERNELS.
As a program, this lends what is there to the checkout.
"""

import fnmatch
import os
import shutil
from pathlib import Path
from typing import NamedTuple

from numba.core.caching import UserProvidedCacheLocator

import striation

_PACKAGE = Path(striation.__file__).parent


class Install(NamedTuple):
    site_packages: Path
    cache: str | None = None
    """Its NUMBA_CACHE_DIR. With none, the kernels are beside their source."""

    def kernel_folder(self, package):
        beside = self.site_packages / package / "__pycache__"
        return Path(self.cache, UserProvidedCacheLocator.get_suitable_cache_subpath(beside)) if self.cache else beside


def compiled_ahead():
    """The checkout with the kernels that `.ci/run` compiled, or None."""
    cache = os.environ.get("STRIATION_TESTS_KERNELS")
    return Install(_PACKAGE.parent, cache) if cache else None


def lend_kernels(lender, borrower):
    for marker in _PACKAGE.rglob("__init__.py"):
        package = marker.parent.relative_to(_PACKAGE.parent)
        target = borrower.kernel_folder(package)
        for file in lender.kernel_folder(package).glob("*.nb[ic]"):
            target.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, target / file.name)


def lend_bytecode(lender, borrower):
    for folder, _, names in os.walk(lender.site_packages):
        target = borrower.site_packages / Path(folder).relative_to(lender.site_packages)
        if target.name == "__pycache__" and target.parent.is_dir():
            target.mkdir(exist_ok=True)
            for name in fnmatch.filter(names, "*.pyc"):
                shutil.copyfile(Path(folder, name), target / name)


if __name__ == "__main__":
    lend_kernels(compiled_ahead(), Install(_PACKAGE.parent))
