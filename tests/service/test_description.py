"""The routes keep to their OpenAPI description, whatever is sent."""

from tests.runtime.harness import TOOLS
from tests.service.harness import QUICK, TOKEN

# Most well-formed requests are rightly refused: random bytes are no schedule.
UNFIT_CHECKS = "positive_data_acceptance"


def test_schemathesis_finds_no_fault(start, spawn, tmp_path):
    service = start()
    job_id = service.ended(service.submit(**QUICK))["id"]
    # Only routes that start no child get a real job, which keeps this quick.
    (tmp_path / "schemathesis.toml").write_text(
        "[[operations]]\n"
        'include-path-regex = "job_id}$|events$|stop$|files"\n'
        'exclude-method = "DELETE"\n'
        f'parameters = {{ job_id = "{job_id}" }}\n'
    )
    options = ("--checks", "all", "--exclude-checks", UNFIT_CHECKS, "--max-examples", 10, "--seed", 1, "--no-color")
    phases = ("--phases", "coverage,fuzzing", "--generation-database", "none")
    header = ("--header", f"Authorization: Bearer {TOKEN}")
    run = spawn(TOOLS / "schemathesis", "run", f"{service.url}/openapi.json", *header, *options, *phases).ends_with(0)
    assert "Tested: 12" in run.stdout
