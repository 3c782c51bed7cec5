"""The service's stored data opens whole, and its queue goes on. Add a folder for each new format; change none."""

import shutil
from contextlib import closing
from pathlib import Path

from tests.service.harness import Service


def test_stored_jobs_and_tokens_still_serve(compiled_kernels, tmp_path):
    shutil.copytree(Path(__file__).with_name("service-format-1"), tmp_path / "data")
    with closing(Service(tmp_path, token=None)) as service:
        service.client.headers["Authorization"] = "Bearer a-stored-token-for-the-tests"
        was_queued, was_done = service.get("jobs").json()["jobs"]
        assert (was_done["name"], was_done["state"], was_queued["parent"]) == ("as planned", "done", was_done["id"])
        assert [plan["duration"] for plan in service.job(was_done["id"])["front"]] == [15]
        assert service.file(was_done["id"], "report.html").content
        assert [plan["duration"] for plan in service.ended(was_queued["id"])["front"]] == [10]
