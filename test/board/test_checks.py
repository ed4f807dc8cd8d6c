"""The routes of spot checks. test/nodes/test_spot_check.py runs them against a pod."""

import base64

import cv2
import numpy as np
import pytest

ID = "0" * 32


def picture(text):
    grey = np.kron(np.pad(cv2.QRCodeEncoder.create().encode(text), 4, constant_values=255), np.ones((8, 8), np.uint8))
    return {"width": len(grey), "height": len(grey), "grey": base64.b64encode(grey.tobytes()).decode()}


def test_every_route_is_behind_the_login_the_lock_and_the_origin(serve, client, password):
    call = client(serve(password_file=password.file))
    posts = {"checks": {"pod_id": "a"}, f"checks/{ID}/cancel": {}, f"checks/{ID}/acknowledge": {}, "scan": picture("a")}

    def statuses(**headers):
        return {call(f"/api/{path}", body, **headers).status for path, body in posts.items()}

    assert statuses() == {call("/api/checks").status, call(f"/api/checks/{ID}").status} == {401}
    call("/api/login", {"password": password.text})
    assert statuses(Origin="http://localhost:1") == {403} and statuses(Content_Type="text/plain") == {415}
    call("/api/lock", {})
    assert statuses() == {423} and call("/api/checks").status == 200


@pytest.mark.parametrize(
    ("path", "body", "status", "words"),
    [
        ("checks", {"pod_id": "nowhere"}, 409, "no such pod"),
        ("checks", {"pod_id": "a", "tag": "x" * 129}, 400, "at most 128"),
        ("checks", {"pod_id": "a", "tag": "x", "scan": True}, 400, "not both"),
        (f"checks/{ID}/acknowledge", {}, 409, "no such check"),
        (f"checks/{ID}/cancel", {}, 404, "no such check"),
        ("scan", picture("a") | {"width": 20}, 400, "a byte for each pixel"),
        ("scan", {"width": 18, "height": 18, "grey": "AAAA" * 108}, 400, "no code could be read"),
    ],
)
def test_a_refusal_names_its_cause(serve, client, path, body, status, words):
    answer = client(serve())(f"/api/{path}", body)
    assert answer.status == status and words in answer.json["error"]


def test_a_photographed_tag_is_read(serve, client):
    assert client(serve())("/api/scan", picture("T 17\r\n")).json == {"tag": "T 17"}
