"""Serves the board from a thread of the coordinator's process."""

import asyncio
import os
import socket
import ssl
import threading
from ipaddress import ip_address
from pathlib import Path

from aiohttp import web

from vitals_ros.board.app import create_app
from vitals_ros.board.checks import Checker
from vitals_ros.graph.board_settings import BoardSettings
from vitals_ros.graph.declaration import SetupError
from vitals_ros.triage.incident import Incident


class BoardServer:
    """Construction and `start` raise SetupError, with the cause, when the board cannot be served as set up."""

    def __init__(self, incident: Incident, settings: BoardSettings, checker: Checker | None = None) -> None:
        self._settings = settings
        self._port = settings.port
        self._app = create_app(incident, settings, checker)
        self._tls = _tls_context(settings) if settings.certificate_file else None
        self._thread: threading.Thread | None = None

    @property
    def url(self) -> str:
        """Where a browser on this machine finds it. With port 0, known once started."""
        address = ip_address(self._settings.host)
        host = "localhost" if address.is_unspecified else f"[{address}]" if address.version == 6 else address
        return f"{'https' if self._tls else 'http'}://{host}:{self._port}/"

    @property
    def warning(self) -> str:
        """What to tell whoever starts it, if anything."""
        if self._tls or self._settings.is_loopback:
            return ""
        return "the board has no certificate_file, so its password and data cross the network unencrypted"

    def start(self) -> None:
        listener = _listen(self._settings.host, self._settings.port)
        self._port = listener.getsockname()[1]
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=asyncio.run, args=(self._serve(listener),), name="board", daemon=True)
        self._thread.start()

    def stop(self) -> None:
        if self._thread:
            self._stopping.set()
            self._thread.join()
            self._thread = None

    async def _serve(self, listener: socket.socket) -> None:
        runner = web.AppRunner(self._app, access_log=None, keepalive_timeout=15.0, shutdown_timeout=1.0)
        await runner.setup()
        try:
            await web.SockSite(runner, listener, ssl_context=self._tls).start()
            while not self._stopping.is_set():
                await asyncio.sleep(0.1)
        finally:
            await runner.cleanup()


def _listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else error
        raise SetupError(f"the board cannot listen on {host} port {port}: {cause}; choose another") from None


def _tls_context(settings: BoardSettings) -> ssl.SSLContext:
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.minimum_version = ssl.TLSVersion.TLSv1_2
    certificate = Path(settings.certificate_file).expanduser()
    key = Path(settings.key_file).expanduser() if settings.key_file else certificate
    try:
        context.load_cert_chain(certificate, key, password="")  # or OpenSSL would wait at a prompt
    except OSError as error:
        cause = "they must be PEM, match, and have no passphrase" if isinstance(error, ssl.SSLError) else error.strerror
        raise SetupError(f"the board cannot use the certificate {certificate} with the key {key}: {cause}") from None
    return context
