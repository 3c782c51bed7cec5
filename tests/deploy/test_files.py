"""Each file in deploy/ against its schema or linter."""

import subprocess

import kubernetes_validate
import pytest
import yaml

from tests.runtime.harness import ROOT, TOOLS, tool

DEPLOY = ROOT / "deploy"


def passes(*arguments):
    result = subprocess.run(arguments, cwd=DEPLOY, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr


@pytest.mark.parametrize(
    "arguments",
    [
        ("promtool", "check", "config", "prometheus/prometheus.yml"),
        ("promtool", "check", "config", "--syntax-only", "prometheus/service.yml"),
        ("promtool", "check", "rules", "prometheus/alerts.yml"),
        ("promtool", "test", "rules", "prometheus/alerts.test.yml"),
        ("shellcheck", "slurm.sh", "kubernetes/job.sh"),
    ],
    ids=" ".join,
)
def test_linter(arguments):
    passes(tool(arguments[0]), *arguments[1:])


def test_dockerfile():
    passes(TOOLS / "hadolint", "Dockerfile")
    lines = (DEPLOY / "Dockerfile").read_text().splitlines()
    assert [line for line in lines if line.startswith("USER")] == ["USER 1000"]


def test_compose_file():
    passes(TOOLS / "check-jsonschema", "--builtin-schema", "vendor.compose-spec", "compose.yaml")
    services = yaml.safe_load((DEPLOY / "compose.yaml").read_text())["services"]
    sources = [volume.split(":")[0] for service in services.values() for volume in service.get("volumes", [])]
    assert all((DEPLOY / source).exists() for source in sources if source.startswith("./"))
    assert all(port.startswith("127.0.0.1:") for service in services.values() for port in service.get("ports", []))
    assert [name for name, service in services.items() if "build" in service] == ["head"]
    assert (services["worker"]["image"], services["worker"]["pull_policy"]) == (services["head"]["image"], "never")
    (job,) = yaml.safe_load((DEPLOY / "prometheus/prometheus.yml").read_text())["scrape_configs"]
    assert job["static_configs"] == [{"targets": [f"head:{services['head']['environment']['ISLANDS_METRICS_PORT']}"]}]


def test_the_service_s_files():
    passes(TOOLS / "check-jsonschema", "--builtin-schema", "vendor.compose-spec", "compose.service.yaml")
    compose = yaml.safe_load((DEPLOY / "compose.service.yaml").read_text())
    (job,) = yaml.safe_load((DEPLOY / "prometheus/service.yml").read_text())["scrape_configs"]
    (secret,) = compose["services"]["prometheus"]["secrets"]
    assert job["authorization"] == {"credentials_file": f"/run/secrets/{secret}"}
    assert compose["services"]["head"]["ports"] == ["127.0.0.1:8470:8470"]
    for resource in yaml.safe_load_all((DEPLOY / "kubernetes/service.yaml").read_text()):
        kubernetes_validate.validate(resource, "1.31", strict=True)


def test_the_rayjobs_volume_and_pods():
    claim, job = yaml.safe_load_all((DEPLOY / "kubernetes/rayjob.yaml").read_text())
    cluster = job["spec"]["rayClusterSpec"]
    groups = [cluster["headGroupSpec"], *cluster["workerGroupSpecs"]]
    pods = [{"apiVersion": "v1", "kind": "PodTemplate", "template": group["template"]} for group in groups]
    for resource in (claim, *pods):
        kubernetes_validate.validate(resource, "1.31", strict=True)
    (volume,) = cluster["headGroupSpec"]["template"]["spec"]["volumes"]
    assert volume["persistentVolumeClaim"]["claimName"] == claim["metadata"]["name"]
    assert f"ray[default]=={cluster['rayVersion']}" in (DEPLOY / "Dockerfile").read_text()


def test_a_lost_head_is_evicted_before_kuberay_gives_the_job_up():
    _, job = yaml.safe_load_all((DEPLOY / "kubernetes/rayjob.yaml").read_text())
    pod = job["spec"]["rayClusterSpec"]["headGroupSpec"]["template"]["spec"]
    waits = {toleration["key"]: toleration["tolerationSeconds"] for toleration in pod["tolerations"]}
    assert set(waits) == {"node.kubernetes.io/unreachable", "node.kubernetes.io/not-ready"}
    node_monitor_grace, status_check_timeout = 50, 300  # the defaults of Kubernetes and of KubeRay
    assert node_monitor_grace + max(waits.values()) + pod["terminationGracePeriodSeconds"] < status_check_timeout
