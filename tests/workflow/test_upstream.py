import hashlib
import socket
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest

from compendium.simulation import study_sizes
from workflow.external import upstream
from workflow.external.pinned_files import Source
from workflow.external.upstream import ChecksumError, fetch

CONTENT = b"some data"


@pytest.fixture
def source(tmp_path, monkeypatch):
    """A file on a loopback server, with an empty cache and no mirror."""
    monkeypatch.setenv("COMPENDIUM_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr("pooch.core.time.sleep", lambda seconds: None)
    monkeypatch.delenv("COMPENDIUM_OFFLINE")
    monkeypatch.delenv("COMPENDIUM_DATA_MIRROR", raising=False)
    (tmp_path / "file.rds").write_bytes(CONTENT)
    with HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path)) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield Source("Data", f"http://127.0.0.1:{server.server_port}/file.rds", hashlib.sha256(CONTENT).hexdigest())
        server.shutdown()


def test_a_download_is_cached(source, tmp_path):
    assert fetch(source).read_bytes() == CONTENT
    (tmp_path / "file.rds").unlink()
    assert fetch(source).read_bytes() == CONTENT


def test_asking_what_is_available_downloads_nothing(source, monkeypatch):
    monkeypatch.setattr(upstream, "SOURCES", {"file": source})
    assert upstream.available() == []
    upstream.fetch_all()
    assert upstream.available() == ["file"]


def test_a_wrong_checksum_is_an_error_and_is_not_kept(source, tmp_path):
    with pytest.raises(ChecksumError, match=r"127\.0\.0\.1"):
        fetch(source._replace(sha256="0" * 64))
    assert not list((tmp_path / "cache" / "upstream").iterdir())


@pytest.mark.parametrize("listens", [False, True])
def test_a_dead_or_silent_server_means_missing(source, listens):
    with socket.socket() as dead:
        dead.bind(("127.0.0.1", 0))
        if listens:
            dead.listen()
        assert fetch(source._replace(url=f"http://127.0.0.1:{dead.getsockname()[1]}/file.rds"), timeout=0.05) is None


def test_offline_uses_only_the_mirror_and_checks_it(source, tmp_path, monkeypatch):
    monkeypatch.setenv("COMPENDIUM_OFFLINE", "1")
    assert fetch(source) is None
    monkeypatch.setenv("COMPENDIUM_DATA_MIRROR", str(tmp_path))
    with pytest.raises(ChecksumError):
        fetch(source._replace(sha256="0" * 64))
    assert fetch(source).read_bytes() == CONTENT


def test_a_passing_fault_is_tried_again(source, monkeypatch):
    faults, serve = [503, 408], SimpleHTTPRequestHandler.do_GET
    monkeypatch.setattr(
        SimpleHTTPRequestHandler, "do_GET", lambda self: self.send_error(faults.pop()) if faults else serve(self)
    )
    assert fetch(source).read_bytes() == CONTENT


@pytest.mark.parametrize("sent", [b"", b"HTTP/1.0 200 OK\r\nContent-Length: 9\r\n\r\nsome"], ids=["nothing", "a part"])
def test_a_timeout_is_tried_again(source, monkeypatch, sent):
    serve = SimpleHTTPRequestHandler.do_GET

    def stall_once(self):
        monkeypatch.setattr(SimpleHTTPRequestHandler, "do_GET", serve)
        self.wfile.write(sent)
        self.rfile.read()  # until the client gives up

    monkeypatch.setattr(SimpleHTTPRequestHandler, "do_GET", stall_once)
    assert fetch(source, timeout=0.3).read_bytes() == CONTENT


def test_a_truncated_body_is_named_and_is_not_kept(source, tmp_path, monkeypatch, capsys):
    sent = b"HTTP/1.0 200 OK\r\nContent-Length: 9\r\n\r\nsome"
    monkeypatch.setattr(SimpleHTTPRequestHandler, "do_GET", lambda self: self.wfile.write(sent))
    assert fetch(source) is None and "broke off" in capsys.readouterr().err
    assert not list((tmp_path / "cache" / "upstream").iterdir())


def test_a_failure_of_encryption_is_named(source, monkeypatch, capsys):
    def answer_in_plain_text(self):
        self.request.recv(4096)
        self.wfile.write(b"HTTP/1.0 400 Bad Request\r\n\r\n")

    monkeypatch.setattr(SimpleHTTPRequestHandler, "handle", answer_in_plain_text)
    assert fetch(source._replace(url=source.url.replace("http:", "https:"))) is None
    assert "certificate" in capsys.readouterr().err


def test_a_damaged_copy_in_the_cache_is_named(source):
    fetch(source).write_bytes(b"other data")
    with pytest.raises(ChecksumError, match="Delete or replace"):
        fetch(source)


def test_a_login_page_is_named_for_what_it_is(source, tmp_path, capsys):
    (tmp_path / "file.rds").write_text("<!DOCTYPE html><h1>Log in</h1>")
    assert fetch(source) is None and "log in" in capsys.readouterr().err


def test_a_cache_that_cannot_be_written_gives_way_to_the_build_folder(source, tmp_path, monkeypatch):
    (tmp_path / "cache").touch()  # unlike a file mode, this stops root too
    monkeypatch.chdir(tmp_path)
    assert fetch(source) == tmp_path / "build/upstream/file.rds"


def test_the_package_looks_for_the_sizes_that_the_build_fetches():
    source = upstream.SOURCES["study-sizes"]
    assert (source.filename, source.sha256) == (study_sizes.FILENAME, study_sizes.SHA256)
