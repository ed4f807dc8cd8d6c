"""The routes of spot checks."""

import asyncio
import base64
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Protocol

import numpy as np
from aiohttp import web
from pydantic import BaseModel, ConfigDict, Field

from vitals_ros.board.bodies import read_body
from vitals_ros.board.check_documents import filed_document, progress_document
from vitals_ros.board.gate import OpenGate
from vitals_ros.board.guard import Refusal
from vitals_ros.graph.topics import is_name
from vitals_ros.triage.action import ActionError, NotStoredError
from vitals_ros.triage.incident import Incident
from vitals_ros.triage.order import Order, Progress
from vitals_ros.triage.tags import clean_tag, scanned_tag

MAX_SIDE_PX = 1024
MAX_PICTURE_BYTES = 2 * MAX_SIDE_PX**2
Side = Annotated[int, Field(ge=16, le=MAX_SIDE_PX)]


class Checker(Protocol):
    """What reaches the pods. No method waits for one."""

    def start(self, order: Order) -> None: ...

    def cancel(self, check_id: str) -> None: ...

    def progress(self, check_id: str) -> Progress | None: ...


class OrderBody(BaseModel):
    model_config = ConfigDict(strict=True, extra="forbid")
    pod_id: str
    tag: str = ""
    scan: bool = False
    child: bool = False


class PictureBody(BaseModel):
    """Bare pixels, so that no image decoder meets what a device sends."""

    model_config = ConfigDict(strict=True, extra="forbid")
    width: Side
    height: Side
    grey: str  # a byte for each pixel, in base64


class CheckApi:
    def __init__(self, incident: Incident, gate: OpenGate, checker: Checker | None) -> None:
        self._incident, self._gate, self._checker = incident, gate, checker
        self._reading = asyncio.Lock()  # one picture at a time leaves the coordinator its CPU

    def routes(self) -> list[web.RouteDef]:
        return [
            web.get("/api/checks", self._list),
            web.post("/api/checks", self._start),
            web.get("/api/checks/{id}", self._progress),
            web.post("/api/checks/{id}/cancel", self._cancel),
            web.post("/api/checks/{id}/acknowledge", self._acknowledge),
            web.post("/api/scan", self._scan),
        ]

    async def _list(self, request: web.Request) -> web.Response:
        self._gate.admit(request)
        checks, tag = self._incident.checks, request.query.get("tag")
        listed = checks.latest() if tag is None else checks.of_tag(tag)
        return web.json_response({"time_s": time.time(), "checks": [filed_document(each) for each in listed]})

    async def _start(self, request: web.Request) -> web.Response:
        body = await read_body(request, OrderBody)
        self._gate.admit_action(request)
        with _refusing():
            order = Order(body.pod_id, clean_tag(body.tag), body.scan, body.child)
            if order.tag and order.scan:
                raise ValueError("give a tag or scan one, not both")
            if order.pod_id not in (pod.pod_id for pod in self._incident.snapshot().pods):
                raise ActionError("there is no such pod")
            if not (self._checker and is_name(f"/{order.pod_id}")):
                raise ActionError("that pod cannot be called from here")
            self._checker.start(order)
        return web.json_response({"check_id": order.check_id})

    async def _progress(self, request: web.Request) -> web.Response:
        """The filed result stands above the call's, which a restart or a broken link may have lost."""
        self._gate.admit(request)
        if filed := self._incident.checks.get(request.match_info["id"]):
            ended = Progress(Order(filed.check.pod_id), filed.check.tag, text="", result=filed.check)
            return web.json_response(progress_document(ended) | {"result": filed_document(filed)})
        return web.json_response(progress_document(self._known(request)))

    async def _cancel(self, request: web.Request) -> web.Response:
        self._gate.admit_action(request)
        check_id = self._known(request).order.check_id
        if self._checker:
            self._checker.cancel(check_id)
        return web.json_response({})

    async def _acknowledge(self, request: web.Request) -> web.Response:
        self._gate.admit_action(request)
        with _refusing():
            await asyncio.to_thread(self._incident.checks.acknowledge, request.match_info["id"])
        return web.json_response({})

    async def _scan(self, request: web.Request) -> web.Response:
        self._gate.admit_action(request)  # before the body, which is large
        body = await read_body(request.clone(client_max_size=MAX_PICTURE_BYTES), PictureBody)
        async with self._reading:
            with _refusing():
                return web.json_response({"tag": await asyncio.to_thread(_read_tag, body)})

    def _known(self, request: web.Request) -> Progress:
        if not (self._checker and (progress := self._checker.progress(request.match_info["id"]))):
            raise Refusal(404, "the command post knows of no such check; if the pod finishes it, it is still filed")
        return progress


@contextmanager
def _refusing() -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        status = 507 if isinstance(error, NotStoredError) else 409 if isinstance(error, ActionError) else 400
        raise Refusal(status, str(error)) from None


def _read_tag(body: PictureBody) -> str:
    from vitals_ros.vision.codes import read_codes  # with OpenCV, which a coordinator otherwise does without

    pixels = np.frombuffer(base64.b64decode(body.grey, validate=True), np.uint8)
    if pixels.size != body.width * body.height:
        raise ValueError("grey must hold a byte for each pixel")
    return scanned_tag(read_codes(pixels.reshape(body.height, body.width)))
