"""What the server refuses, and how the command fails."""

import ast
import http.client
import sys
from pathlib import Path
from urllib.parse import urlsplit

import psutil
import pytest

import cultus

SOCKET = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==",
}
ELSEWHERE = "http://other.invalid"


def ask(address, path, headers, method="GET"):
    port = urlsplit(address).port
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=30)
    connection.request(method, path, headers={k: v.format(port) for k, v in headers.items()})
    response = connection.getresponse()
    connection.close()
    return response


@pytest.mark.parametrize(
    ("path", "headers", "status"),
    [
        ("/", {}, 200),
        ("/", {"Host": "localhost:{}", "Origin": "http://localhost:{}"}, 200),
        ("/", {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"}, 200),
        ("/", {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "iframe"}, 403),
        ("/", {"Host": "other.invalid:{}", "Origin": "http://other.invalid:{}"}, 403),
        ("/", {"Host": "other.invalid:{}"}, 403),
        ("/", {"Origin": ELSEWHERE}, 403),
        ("/", {"Origin": "null"}, 403),
        ("/websocket/", SOCKET | {"Origin": "http://127.0.0.1:{}"}, 101),
        ("/websocket/", SOCKET | {"Origin": "http://127.0.0.1:1"}, 403),
        ("/websocket/", SOCKET | {"Origin": ELSEWHERE}, 403),
    ],
)
def test_only_its_own_page_is_answered(address, path, headers, status):
    assert ask(address, path, headers).status == status


def test_no_other_site_may_frame_the_page(address):
    assert "frame-ancestors 'self'" in ask(address, "/", {}).headers["Content-Security-Policy"]


@pytest.mark.parametrize(
    ("headers", "status"),
    [({"Content-Length": "50000001"}, 413), ({"Transfer-Encoding": "chunked"}, 411)],
)
def test_a_large_upload_is_refused_before_it_is_sent(address, headers, status):
    assert ask(address, "/session/any/upload/any", headers, "POST").status == status


def test_it_listens_on_the_loopback_alone(address):
    # On Windows, a virtual environment's Python starts the real one as its child.
    children = psutil.Process().children(recursive=True)
    servers = [
        own for own in children if own.status() != "zombie" and "--no-browser" in own.cmdline()
    ]
    sockets = [own for server in servers for own in server.net_connections()]
    listening = [own.laddr for own in sockets if own.status == "LISTEN"]
    assert listening == [("127.0.0.1", urlsplit(address).port)]


def test_a_port_that_is_taken(address, command):
    port = urlsplit(address).port
    code, _, errors = command("app", "--no-browser", "--port", port)
    assert code == 2
    assert errors.startswith(f"--port: {port} cannot be used")


def test_without_the_extra(command, monkeypatch):
    monkeypatch.setitem(sys.modules, "shiny", None)
    code, _, errors = command("app")
    assert code == 2
    assert "needs the extra 'app'" in errors


def test_the_app_uses_only_public_names():
    used = set()
    for file in Path(cultus.__file__).with_name("_app").glob("*.py"):
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom):
                used |= {f"{node.module}.{own.name}" for own in node.names}
            elif isinstance(node, ast.Import):
                used |= {own.name for own in node.names}
            elif isinstance(node, ast.Attribute):
                used.add(ast.unparse(node))
    # These only show a file and its options, and give no number.
    shown = ("cultus._tables.preview.", "cultus._tables.saved_options", "cultus._tables.own_table.")
    own = (name for name in used if name.startswith("cultus.") and not name.startswith(shown))
    names = {name.split(".")[1] for name in own}
    assert "assess" in names
    assert names <= {"_app", "_base", *cultus.__all__}
