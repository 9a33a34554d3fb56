"""Every setting. Each is read from the environment as `STRIATION_<NAME>`; the manual describes them."""

import gc
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Literal
from urllib.parse import urlsplit

from pydantic import Field, SecretStr, ValidationInfo, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from striation.errors import StartupError as StartupError

MEGABYTE = 2**20
FIRST_PATH_PARTS = ("docs", "healthz", "metrics", "openapi.json", "readyz", "ui", "v1")
"""How the service's own paths begin. A root path must not, so that it is plain whether a proxy has taken it off."""
# Base64 of at least 16 bytes, with or without its padding.
_WEBHOOK_SECRET = re.compile(r"whsec_(?=[^=]{22})([A-Za-z0-9+/]{4})*([A-Za-z0-9+/]{2,3}={0,2})?")


def use_one_thread() -> None:
    """Before numpy is imported, here or in a child. Threads would fight for cores, and change a sum's last digits."""
    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ[name] = "1"


@contextmanager
def quick_imports() -> Iterator[None]:
    """Modules are no garbage, yet searching them for it, as they load and again at the exit, takes a second or two."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


@contextmanager
def seldom_collecting() -> Iterator[None]:
    """For work such as compiling, which makes millions of objects that live on, and spends a tenth of its time so."""
    thresholds = gc.get_threshold()
    gc.set_threshold(100_000, *thresholds[1:])
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


def _default_workers() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    # Each process holds a few hundred megabytes even when idle, and a container sees all of its host's cores.
    return min(cores, 8)


class Settings(BaseSettings):
    model_config = SettingsConfigDict(
        env_prefix="STRIATION_", env_ignore_empty=True, frozen=True, allow_inf_nan=False, hide_input_in_errors=True
    )

    database_url: str = Field("sqlite:///striation.db", repr=False)
    host: str = "127.0.0.1"
    port: int = Field(8000, ge=0, le=65535)
    root_path: str = "/"
    """Held without its last slash, ready to go before a path."""
    workers: int = Field(default_factory=_default_workers, ge=0, le=256)
    time_limit_s: float = Field(3600, gt=0)
    memory_limit_mb: int = Field(4096, ge=256)
    queue_limit: int = Field(10_000, ge=1)
    logs_per_checkpoint: int = Field(500, ge=1, le=1_000)
    body_limit_mb: int = Field(64, ge=1, le=512)
    stall_limit_s: float = Field(300, gt=0, le=86_400)
    log_level: Literal["debug", "info", "warning", "error"] = "info"
    log_format: Literal["auto", "json", "text"] = "auto"
    webhook_url: SecretStr = Field(default_factory=lambda: SecretStr(""))
    """Secret too, since it may hold a password or a token."""
    webhook_secret: SecretStr = Field(default_factory=lambda: SecretStr(""))
    """Held with one space between several."""

    @field_validator("webhook_url")
    @classmethod
    def _web_address(cls, given: SecretStr) -> SecretStr:
        text = given.get_secret_value()
        # The parser's own errors would quote the text.
        with suppress(ValueError):
            url = urlsplit(text)
            is_plain = re.fullmatch(r"[!-~]+", text) and "#" not in text
            if not text or (is_plain and url.scheme in ("http", "https") and url.hostname and url.port != 0):
                return given
        raise ValueError("Give a URL such as https://host/path, with any space, # or sign beyond ASCII percent-encoded")

    @field_validator("webhook_secret")
    @classmethod
    def _signing_secrets(cls, given: SecretStr, earlier: ValidationInfo) -> SecretStr:
        secrets = given.get_secret_value().replace(",", " ").split()
        if not all(map(_WEBHOOK_SECRET.fullmatch, secrets)):
            raise ValueError("Give whsec_ and then 16 bytes or more in base64, as from `openssl rand -base64 32`")
        if "webhook_url" in earlier.data and bool(earlier.data["webhook_url"]) != bool(secrets):
            raise ValueError("Give both this and STRIATION_WEBHOOK_URL, or neither")
        return SecretStr(" ".join(secrets))

    @field_validator("root_path")
    @classmethod
    def _plain_path(cls, given: str) -> str:
        path = given.removesuffix("/")
        parts = path.split("/")[1:]
        if not re.fullmatch(r"(/[A-Za-z0-9._~-]+)*", path) or {".", ".."} & set(parts):
            raise ValueError("Give a path such as /plant, of letters, digits and the signs ._~- between single slashes")
        if parts and parts[0] in FIRST_PATH_PARTS:
            raise ValueError(f"Give a path that does not start with /{parts[0]}, which the service uses itself")
        return path

    @field_validator("log_level", "log_format", mode="before")
    @classmethod
    def _any_case(cls, value: object) -> object:
        return value.lower() if isinstance(value, str) else value
