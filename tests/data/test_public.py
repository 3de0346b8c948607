"""Downloads, against a server on this machine that holds a made-up stock."""

import hashlib
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

import jabbanb as jb
from jabbanb.data import public

CONTENT = b"Year,Catch\n2000,5\n2001,6\n"
PATH = "/jabbamodel/JABBA/838eb5cf5a991e05fc045e81e2a46016587abda0/data/made-up.csv"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        self.send_response(200 if self.path in self.server.files else 404)
        self.end_headers()
        self.wfile.write(self.server.files.get(self.path, b""))

    def log_message(self, *arguments):
        pass


@pytest.fixture
def server(monkeypatch, tmp_path):
    with HTTPServer(("127.0.0.1", 0), Handler) as running:
        running.files, running.asked = {PATH: CONTENT}, []
        thread = threading.Thread(target=running.serve_forever, args=(0.01,))
        thread.start()
        digest = hashlib.sha256(CONTENT).hexdigest()
        file = public.PublicFile("jabbamodel/JABBA", "data/made-up.csv", "made-up", digest)
        stock = public.PublicStock("Made-up fish", {"catch": file})
        monkeypatch.setitem(public.STOCKS, "made-up", stock)
        monkeypatch.setattr(public, "HOST", f"http://127.0.0.1:{running.server_port}")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setenv("JABBANB_STOCKS", str(tmp_path))
        yield running
        running.shutdown()
        thread.join()


def test_a_stock_is_downloaded_once_and_credited(server, tmp_path):
    data = jb.public_stock("made-up")
    assert data.catch.tolist() == [5, 6] and data.name == "Made-up fish"
    assert data.notices == ("Data published in github.com/jabbamodel/JABBA (commit 838eb5c).",)
    assert jb.public_stock("made-up", tmp_path) == data
    assert server.asked == [PATH]


@pytest.mark.parametrize(
    ("files", "message"), [({PATH: b"<html>Sign in"}, "not the published"), ({}, "could not be")]
)
def test_a_failed_download_leaves_nothing_and_says_what_to_do(server, tmp_path, files, message):
    server.files = files
    with pytest.raises(jb.InputError, match=f"{message}.*save .*made-up.csv and copy it to"):
        jb.public_stock("made-up")
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


def test_an_edited_file_is_neither_used_nor_overwritten(server):
    path = jb.public_files("made-up")["catch"]
    path.write_bytes(CONTENT.replace(b"\n", b"\r\n"))
    assert jb.public_stock("made-up").catch.tolist() == [5, 6]
    path.write_bytes(CONTENT + b"2002,7\n")
    with pytest.raises(jb.InputError, match="differs from the published file"):
        jb.public_stock("made-up")
    assert path.read_bytes().endswith(b"2002,7\n") and server.asked == [PATH]


def test_stocks_are_listed_with_their_credit():
    assert "Henning-Winker/JARA" in jb.public_stocks().loc["iccat-mako-north", "credit"]
    with pytest.raises(jb.InputError, match="Did you mean 'iotc-swordfish'"):
        jb.public_stock("iotc-swordfsh")
