import errno
import json
import os
import signal
import time
import uuid

import fsspec
import pytest
import s3fs
from moto.server import ThreadedMotoServer

import islands
from decoder import InputError
from islands.console.status import read_status
from islands.storage.folder import ResultFolder
from islands.storage.locks import LOCK_FILE
from tests.runtime.harness import ROOT, WATCHED, plans_in, user_environment


@pytest.fixture(scope="module")
def endpoint():
    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    yield f"http://127.0.0.1:{server.get_host_and_port()[1]}"
    server.stop()


@pytest.fixture
def aws(endpoint, monkeypatch):
    """Dummy credentials for moto, and no way to find real ones."""
    variables = {
        "AWS_ENDPOINT_URL": endpoint,
        "AWS_ACCESS_KEY_ID": "dummy",
        "AWS_SECRET_ACCESS_KEY": "dummy",
        "AWS_DEFAULT_REGION": "us-east-1",
        "AWS_EC2_METADATA_DISABLED": "true",
        "AWS_CONFIG_FILE": os.devnull,
        "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
        "no_proxy": "127.0.0.1",
    }
    for name in [name for name in os.environ if name.startswith("AWS_")]:
        monkeypatch.delenv(name)
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    monkeypatch.setattr("islands.storage.locks.LEASE_SECONDS", 1.5)
    return variables


@pytest.fixture
def s3(aws):
    return fsspec.filesystem("s3", skip_instance_cache=True, use_listings_cache=False)


@pytest.fixture
def bucket(s3):
    url = f"s3://{uuid.uuid4().hex}"
    s3.mkdir(url)
    return url


def test_a_killed_job_is_retried_with_the_same_arguments(command, unbroken, aws, s3, bucket, tmp_path):
    problem, out = f"{bucket}/site.json", f"{bucket}/run"
    s3.put_file(str(ROOT / "examples/portfolio-120.json"), problem)
    options = ("--out", out, "--resume", "--backend", "local", "--checkpoint-interval", 0.1, *WATCHED)
    job, environment = ("solve", problem, *unbroken.solve[2:], *options), user_environment() | aws
    run = command(*job, env=environment)
    run.until_evaluations()
    run.process.terminate()
    run.ends_with(143)
    saved = read_status(out)["evaluations"]

    run = command(*job, env=environment)
    assert run.until_evaluations(0)["evaluations"] >= saved > 0
    run.process.kill()
    run.ends_with(-signal.SIGKILL)

    settings = islands.Settings(backend="local", evaluations=unbroken.budget, islands=3, seed=5)
    assert islands.solve(problem, out, settings, resume=True).plans == unbroken.plans
    assert read_status(out)["state"] == "ended"
    s3.get(out, str(tmp_path / "copy"), recursive=True)
    assert plans_in(tmp_path / "copy") == unbroken.plans
    assert (tmp_path / "copy/report.html").exists()
    assert not list((tmp_path / "copy").rglob("live-*"))
    with pytest.raises(InputError, match="--overwrite"):
        islands.solve(problem, out, settings)


def test_a_live_lease_is_respected_and_a_released_one_is_free(bucket):
    with ResultFolder(bucket).locked(), pytest.raises(InputError, match="in use"), ResultFolder(bucket).locked():
        pass
    assert not ResultFolder(bucket).is_in_use()


def test_a_coordinator_that_was_replaced_writes_no_more(s3, bucket):
    successor = json.dumps({"token": "another", "time": 0}).encode()
    with ResultFolder(bucket).locked() as folder:
        for _ in range(10):  # More than once, as a renewal may be under way.
            s3.pipe_file(f"{bucket}/{LOCK_FILE}", successor)
            time.sleep(0.1)
        with pytest.raises(RuntimeError, match="taken over"):
            folder.write("front.json", b"{}")
    assert s3.cat_file(f"{bucket}/{LOCK_FILE}") == successor


def test_faults_name_the_url(s3, bucket, compiled_kernels):
    s3.pipe_file(f"{bucket}/bad.toml", b"tasks = ")
    for name in ("bad.toml", "absent.toml"):
        with pytest.raises(InputError, match=f"{bucket}/{name}"):
            islands.solve(f"{bucket}/{name}")
    with pytest.raises(OSError, match=f"Cannot write {bucket}-absent/run"):
        islands.solve("example:bridge", f"{bucket}-absent/run", islands.Settings(backend="local"))


@pytest.fixture
def minio(monkeypatch):
    """MinIO's refusal of an exclusive write has no Condition element, which s3fs goes by."""
    translate = s3fs.core.translate_boto_error

    def without_condition(error, *arguments, **options):
        getattr(error, "response", {}).get("Error", {}).pop("Condition", None)
        return translate(error, *arguments, **options)

    monkeypatch.setattr(s3fs.core, "translate_boto_error", without_condition)


def test_on_minio_a_killed_runs_lease_is_taken_over(s3, bucket, minio, caplog):
    s3.pipe_file(f"{bucket}/{LOCK_FILE}", json.dumps({"token": "killed", "time": time.time()}).encode())
    with pytest.raises(OSError, match="Errno 22"):
        s3.pipe_file(f"{bucket}/{LOCK_FILE}", b"", mode="create")
    with ResultFolder(bucket).locked() as folder:
        folder.write("front.json", b"{}")
    assert folder.store.names() == ["front.json"]
    assert "exclusively" not in caplog.text


@pytest.mark.parametrize("refuses", [False, True], ids=["ignores the condition", "refuses it"])
def test_a_store_that_cannot_create_exclusively_is_named_and_keeps_its_run(bucket, monkeypatch, caplog, refuses):
    pipe_file = s3fs.S3FileSystem._pipe_file

    async def unconditionally(self, path, data, mode="overwrite"):
        if refuses and mode == "create":
            raise OSError(errno.ENOSYS, "A header you provided implies functionality that is not implemented")
        return await pipe_file(self, path, data)

    monkeypatch.setattr(s3fs.S3FileSystem, "_pipe_file", unconditionally)
    with ResultFolder(bucket).locked() as first:
        assert f"{bucket} is on a store that cannot create a file exclusively" in caplog.text
        with pytest.raises(InputError, match="in use"), ResultFolder(bucket).locked():
            pass
        first.write("front.json", b"{}")
