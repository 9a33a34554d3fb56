"""One try at posting an event to the operator's URL, signed as Standard Webhooks."""

import base64
import http.client
import socket
import ssl
import threading
import time
from contextlib import closing, suppress
from urllib.parse import unquote_to_bytes, urlsplit

from standardwebhooks import Webhook

from striation import __version__
from striation.settings import Settings
from striation.store.feed import Event
from striation.store.tables import now

ANSWER_S = 15.0
"""For the whole try. Standard Webhooks advises 15 to 30 s."""
_GLANCE_S = 0.05
_BODY_BYTES = 65_536


class _Exchange(threading.Thread):
    """In a thread that can be left behind: no timeout of a socket ends a look-up of a name, or an answer that drips."""

    def __init__(self, connection: http.client.HTTPConnection, path: str, body: bytes, headers: dict[str, str]) -> None:
        super().__init__(name="webhook", daemon=True)
        self._connection = connection
        self._request = ("POST", path, body, headers)
        self._socket: socket.socket | None = None
        self._is_cut = False
        self.has_outcome = threading.Event()
        self.fault: str | None = "no answer in time"

    def run(self) -> None:
        try:
            with closing(self._connection) as connection:
                connection.connect()
                self._socket = connection.sock
                if self._is_cut:
                    return
                connection.request(*self._request)
                with connection.getresponse() as answer:
                    self.fault = None if 200 <= answer.status < 300 else f"status {answer.status}"
                    self.has_outcome.set()
                    # Closing with the body unread would put an error in the receiver's log.
                    answer.read(_BODY_BYTES)
        except (OSError, ValueError, http.client.HTTPException) as error:
            if not self.has_outcome.is_set():
                # Not its whole text, which may quote the URL or an answer that does.
                self.fault = getattr(error, "strerror", None) or type(error).__name__
        finally:
            self.has_outcome.set()

    def cut(self) -> None:
        self._is_cut = True
        if self._socket is not None:
            # A TLS socket's own `shutdown` would turn off encryption under the thread that is writing.
            with suppress(OSError):
                socket.socket.shutdown(self._socket, socket.SHUT_RDWR)


class Receiver:
    """It is reached directly, with no proxy, and its redirects are not followed."""

    def __init__(self, settings: Settings) -> None:
        url = urlsplit(settings.webhook_url.get_secret_value())
        self._tls = ssl.create_default_context() if url.scheme == "https" else None
        self._address = (url.hostname or "", url.port or (443 if self._tls else 80))
        self._path = (url.path or "/") + (f"?{url.query}" if url.query else "")
        self._signers = [Webhook(secret) for secret in settings.webhook_secret.get_secret_value().split()]
        self._headers = {
            "Content-Type": "application/cloudevents+json; charset=utf-8",
            "User-Agent": f"Striation/{__version__}",
            "Connection": "close",
        }
        if url.username or url.password:
            credentials = unquote_to_bytes(f"{url.username}:{url.password or ''}")
            self._headers["Authorization"] = f"Basic {base64.b64encode(credentials).decode()}"

    def post(self, event: Event, stopping: threading.Event) -> str | None:
        """What went wrong, in words fit for the log; None if the receiver has accepted the event."""
        moment, deadline = now(), time.monotonic() + ANSWER_S
        headers = self._headers | {
            "webhook-id": event.id,
            "webhook-timestamp": str(int(moment.timestamp())),
            "webhook-signature": " ".join(signer.sign(event.id, moment, event.document) for signer in self._signers),
        }
        exchange = _Exchange(self._connection(), self._path, event.document.encode(), headers)
        exchange.start()
        while not (exchange.has_outcome.wait(_GLANCE_S) or stopping.is_set() or time.monotonic() > deadline):
            pass
        exchange.join(_GLANCE_S)
        # Before the cut, which ends a half-read answer as if it were whole.
        fault = exchange.fault
        exchange.cut()
        return fault

    def _connection(self) -> http.client.HTTPConnection:
        if self._tls:
            return http.client.HTTPSConnection(*self._address, timeout=ANSWER_S, context=self._tls)
        return http.client.HTTPConnection(*self._address, timeout=ANSWER_S)
