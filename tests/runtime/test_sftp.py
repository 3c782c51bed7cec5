"""A result folder on an SFTP server of the test's own, on loopback."""

import os
import shutil
import socket
import threading
from contextlib import suppress
from pathlib import Path

import paramiko
import pytest
from click.testing import CliRunner

import cli
import islands
from decoder import InputError
from islands.storage.folder import ResultFolder
from islands.urls import without_secrets
from tests.runtime.harness import ROOT, plans_in


def command(*words):
    return CliRunner().invoke(cli.main, [str(word) for word in words])


class Login(paramiko.ServerInterface):
    def check_auth_password(self, username, password):
        return paramiko.AUTH_SUCCESSFUL if (username, password) == ("planner", "dummy") else paramiko.AUTH_FAILED

    def check_channel_request(self, kind, chanid):
        return paramiko.OPEN_SUCCEEDED


def answered(request):
    def answer(*arguments):
        try:
            result = request(*arguments)
        except OSError as error:
            return paramiko.SFTPServer.convert_errno(error.errno)
        return paramiko.SFTP_OK if result is None else result

    return answer


class Disk(paramiko.SFTPServerInterface):
    @answered
    def open(self, path, flags, attributes):
        handle = paramiko.SFTPHandle(flags)
        handle.readfile = handle.writefile = os.fdopen(os.open(path, flags), "wb" if flags & os.O_WRONLY else "rb")
        handle.stat = lambda: self.stat(path)
        return handle

    @answered
    def stat(self, path):
        return paramiko.SFTPAttributes.from_stat(Path(path).stat(), Path(path).name)

    list_folder = answered(lambda self, path: [self.stat(entry) for entry in Path(path).iterdir()])
    mkdir = answered(lambda self, path, attributes: Path(path).mkdir())
    remove = answered(lambda self, path: Path(path).unlink())
    posix_rename = answered(lambda self, old, new: Path(old).replace(new) and None)


@pytest.fixture
def server(monkeypatch, tmp_path):
    """Its URL. The client is kept from the user's own keys."""
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.delenv("SSH_AUTH_SOCK", raising=False)
    monkeypatch.setattr("islands.storage.locks.LEASE_SECONDS", 1.5)
    key, connections = paramiko.ECDSAKey.generate(), []

    def serve():
        with suppress(OSError):
            while True:
                connections.append(transport := paramiko.Transport(listener.accept()[0]))
                transport.add_server_key(key)
                transport.set_subsystem_handler("sftp", paramiko.SFTPServer, Disk)
                transport.start_server(server=Login())

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=serve, daemon=True).start()
        yield f"sftp://planner:dummy@127.0.0.1:{listener.getsockname()[1]}"
        listener.shutdown(socket.SHUT_RDWR)
    for transport in connections:
        transport.close()


def test_a_run_reads_writes_and_resumes_there(server, tmp_path, compiled_kernels, caplog):
    problem, out = f"{server}{ROOT}/examples/bridge.toml", f"{server}{tmp_path}/runs/bridge"
    islands.solve(problem, out, islands.Settings(backend="local", evaluations=300, report=False))
    assert islands.resume(out, evaluations=600).plans == plans_in(tmp_path / "runs/bridge")
    assert not list(tmp_path.rglob("*.partial")) + list(tmp_path.rglob(".islands*"))
    assert "exclusively" not in caplog.text


def test_a_second_coordinator_is_refused(server, tmp_path):
    out = f"{server}{tmp_path}/run"
    with ResultFolder(out).locked(), pytest.raises(InputError, match="in use"), ResultFolder(out).locked():
        pass


def test_a_wrong_login_is_explained(server):
    with pytest.raises(OSError, match=r"Cannot open sftp://.*Authentication failed"):
        ResultFolder(f"{server.replace('dummy', 'wrong')}/run")


def test_the_password_is_in_no_file_and_no_message(server, tmp_path, compiled_kernels):
    quick = ("--backend", "local", "--evaluations", 300)
    march = f"{server}{tmp_path}/march"
    said = [
        command("solve", "example:bridge", "--out", march, *quick),
        command("solve", "example:bridge", "--out", tmp_path / "april", "--from", march, *quick),
        command("solve", "example:bridge", "--out", tmp_path / "may", "--from", f"{march}/plans/001.json", *quick),
        command("compare", march, tmp_path / "april", "--out", tmp_path / "both.html"),
        command("pick", march),
        command("status", march),
        command("solve", "example:bridge", "--out", march, "--log-format", "json"),
        command("check", f"{march}/missing.toml"),
    ]
    assert [result.exit_code for result in said] == [0] * 6 + [2] * 2
    assert [result.output for result in said if "dummy" in result.output] == []
    assert "planner:***@" in (tmp_path / "april/earlier.json").read_text()
    assert [path for path in tmp_path.rglob("*.*") if b"planner:dummy" in path.read_bytes()] == []


def test_every_command_reads_a_remote_file_whatever_its_name(server, tmp_path, compiled_kernels):
    shutil.copy(ROOT / "examples/bridge.toml", tmp_path / "site [rev 2].toml")
    url = f"{server}{tmp_path}/site [rev 2].toml"
    assert "is a valid problem" in command("check", url).stdout
    assert "With no resource limits" in command("schedule", url).stdout
    assert command("convert", url, tmp_path / "tables [a]").exit_code == 0
    assert "is a valid problem" in command("check", f"{server}{tmp_path}/tables [a]").stdout
    assert islands.solve(url, None, islands.Settings(backend="local", evaluations=300)).plans


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("see sftp://me:p@ss:w/rd@host:22/run.", "see sftp://me:***@host:22/run."),
        ("sftp://me@host:22/plans/a@b", "sftp://me@host:22/plans/a@b"),
        ("https://host:8443/a@b?X-Amz-Signature=abc&v=2", "https://host:8443/a@b?X-Amz-Signature=***&v=2"),
    ],
)
def test_only_the_secrets_of_a_url_are_hidden(text, shown):
    assert without_secrets(text) == shown
