"""The board's routes."""

import asyncio
import gzip
import math
import re
import time
from pathlib import Path

from aiohttp import web
from pydantic_core import to_json

from vitals_ros.board.bodies import MAX_BODY_BYTES, ActionBody, read_body
from vitals_ros.board.check_documents import filed_document
from vitals_ros.board.checks import CheckApi, Checker
from vitals_ros.board.documents import board_document, history_document, waveform_document
from vitals_ros.board.gate import LoginGate, OpenGate
from vitals_ros.board.guard import Refusal, add_headers, guard
from vitals_ros.graph.board_settings import BoardSettings
from vitals_ros.triage.action import ActionError, NotStoredError
from vitals_ros.triage.incident import Incident

STATIC = Path(__file__).with_name("static")
CONTENT_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
SHARED_FOR_S = 0.25  # every device gets the same snapshot, so ten cost little more than one
MAX_WAVEFORMS = 50
MAX_SPAN_S = 86400


def create_app(incident: Incident, settings: BoardSettings, checker: Checker | None = None) -> web.Application:
    """Raises SetupError if the settings demand a login and there is no password."""
    gate = LoginGate(settings) if settings.demands_login else OpenGate()
    app = web.Application(middlewares=[guard(settings)], client_max_size=MAX_BODY_BYTES)
    app.on_response_prepare.append(add_headers)
    app.add_routes([*_Api(incident, gate).routes(), *CheckApi(incident, gate, checker).routes(), *gate.routes()])
    app.add_routes(_file_route(path) for path in STATIC.iterdir() if path.suffix in CONTENT_TYPES)
    return app


def _file_route(path: Path) -> web.RouteDef:
    body = path.read_bytes()

    async def serve(_: web.Request) -> web.Response:
        return web.Response(body=body, content_type=CONTENT_TYPES[path.suffix], charset="utf-8")

    return web.get("/" if path.name == "index.html" else f"/{path.name}", serve)


class _Api:
    def __init__(self, incident: Incident, gate: OpenGate) -> None:
        self._incident, self._gate = incident, gate
        self._board = self._zipped_board = b""
        self._board_s = -math.inf

    def routes(self) -> list[web.RouteDef]:
        return [
            web.get("/api/casualties", self._casualties),
            web.get("/api/casualties/{id}/history", self._history),
            web.get("/api/waveforms", self._waveforms),
            web.post("/api/actions", self._act),
        ]

    async def _casualties(self, request: web.Request) -> web.Response:
        headers = {"Board-Access": self._gate.admit(request)}
        if (now_s := time.monotonic()) - self._board_s > SHARED_FOR_S:
            urgent = {"urgent_checks": [filed_document(each) for each in self._incident.checks.waiting()]}
            self._board = to_json(board_document(self._incident.snapshot(), time.time()) | urgent)
            self._zipped_board = gzip.compress(self._board, compresslevel=1)
            self._board_s = now_s
        zipped = "gzip" in request.headers.get("Accept-Encoding", "")
        if zipped:
            headers["Content-Encoding"] = "gzip"
        body = self._zipped_board if zipped else self._board
        return web.Response(body=body, content_type="application/json", headers=headers)

    async def _history(self, request: web.Request) -> web.Response:
        self._gate.admit(request)
        casualty_id = _whole_number("a casualty's id", request.match_info["id"])
        span_s = _whole_number("span_s", request.query.get("span_s", "600"), MAX_SPAN_S)
        document = await asyncio.to_thread(
            lambda: history_document(self._incident.history(casualty_id, span_s), span_s, time.time())
        )
        return web.json_response(document)

    async def _waveforms(self, request: web.Request) -> web.Response:
        self._gate.admit(request)
        ids = [_whole_number("each of ids", word) for word in request.query.get("ids", "").split(",")]
        if len(ids) > MAX_WAVEFORMS:
            raise Refusal(400, f"ask for at most {MAX_WAVEFORMS} waveforms at once")
        return web.json_response({each: waveform_document(self._incident.waveform(each)) for each in ids})

    async def _act(self, request: web.Request) -> web.Response:
        body = await read_body(request, ActionBody)
        self._gate.admit_action(request)  # after the body, which may be slow to come
        try:
            await asyncio.to_thread(self._incident.act, body.action())  # waits for the disk
        except NotStoredError as error:
            raise Refusal(507, str(error)) from None
        except ActionError as error:
            raise Refusal(409, str(error)) from None
        finally:
            self._board_s = -math.inf
        return web.json_response({})


def _whole_number(name: str, text: str, highest: int = 2**32 - 1) -> int:
    if not (re.fullmatch(r"[0-9]{1,10}", text) and 1 <= int(text) <= highest):
        raise Refusal(400, f"{name} must be a whole number from 1 to {highest}")
    return int(text)
