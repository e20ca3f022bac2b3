"""These tests run in a virtual environment that has the wheel. TestPackages in test/ makes one."""

import contextlib
import http.server
import re
import subprocess
import sys
import threading
import types
from pathlib import Path

import pytest

import meshz


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def sample():
    def write(name="a.nc", seed=1):
        size = ["--cells", "700", "--levels", "6", "--steps", "2", "--seed", str(seed)]
        subprocess.run([Path(sys.executable).with_name("meshz"), "sample", *size, "-o", name], check=True)
        return Path(name)

    return write


@pytest.fixture(scope="session")
def large(tmp_path_factory):
    """A synthetic file whose streams are in parts, and what it restores to."""
    folder = tmp_path_factory.mktemp("large")
    plain, small, restored = (folder / name for name in ("plain.nc", "small.nc", "restored.nc"))
    meshz.sample(plain, cells=140000, levels=20, steps=3, format="NetCDF-4")
    bounds = {"temperature": {"rel": 1e-4}, "salinity": {"rel": 1e-3, "conserve": True}}
    meshz.compress(plain, folder / "all.nc", config={"default": {"rel": 1e-2}, "variables": bounds})
    meshz.extract(folder / "all.nc", small, variables=["temperature", "salinity", "ssh", "latCell", "xtime"])
    meshz.restore(small, restored)
    return types.SimpleNamespace(small=small, restored=restored)


class Handler(http.server.BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"

    def do_HEAD(self):
        self.answer()

    def do_GET(self):
        body = self.answer()
        if self.server.drops:
            body, self.close_connection = body[: len(body) // 2], True
        self.server.sent += len(body)
        self.wfile.write(body)

    def answer(self):
        data = self.server.others.get(self.path, self.server.data)
        refusal = self.server.absent if data is None else self.server.refusal
        part = re.fullmatch(r"bytes=(\d+)-(\d+)", self.headers.get("Range", "")) if self.server.has_ranges else None
        body = b"" if refusal else data[int(part[1]) : int(part[2]) + 1] if part else data
        self.send_response(refusal or (206 if part else 200))
        self.send_header("Content-Length", str(len(body)))
        self.send_header("ETag", str(hash(data)))
        if part and not refusal:
            self.send_header("Content-Range", f"bytes {part[1]}-{part[2]}/{len(data)}")
        self.end_headers()
        return body

    def log_message(self, *_):
        pass


@pytest.fixture
def serve():
    """Serves a file on the loopback address, under any name but those in `others`, and counts the bytes."""
    pytest.importorskip("fsspec")
    pytest.importorskip("aiohttp")
    with contextlib.ExitStack() as servers:

        def start(path, has_ranges=True):
            server = servers.enter_context(http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler))
            server.data, server.has_ranges, server.drops, server.sent = Path(path).read_bytes(), has_ranges, False, 0
            server.others, server.absent, server.refusal = {}, 404, None
            server.url = f"http://127.0.0.1:{server.server_port}/run.nc"
            threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
            servers.callback(server.shutdown)
            return server

        yield start
