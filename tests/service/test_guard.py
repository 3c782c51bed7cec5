"""Who gets in, and what a client can reach."""

import io
import re
import zipfile
from urllib.parse import quote

import pytest
from hypothesis import given
from hypothesis import strategies as st

from islands.service.uploads import safe_name
from tests.service.harness import BRIDGE, QUICK, TOKEN, faults, folder_of


def test_every_route_but_two_needs_a_token(service, bridge):
    described = service.client.get("/openapi.json").json()["paths"]
    routes = [(method, path.replace("{job_id}", bridge)) for path, methods in described.items() for method in methods]
    assert len(routes) == 12
    pages = ("/", "/metrics", "/openapi.json", f"/jobs/{bridge}", f"/jobs/{bridge}/choices", "/examples/bridge.toml")
    for headers in ({}, {"Authorization": "Bearer wrong"}, {"Authorization": "Bearer"}, {"Cookie": f"token={TOKEN}"}):
        with service.stranger(headers=headers) as stranger:
            for method, path in (*routes, *(("get", page) for page in pages), ("post", "/jobs"), ("post", "/drafts")):
                answer = stranger.request(method, path, params={"token": TOKEN})
                assert "Sign in" in faults(answer, 401)
                assert answer.headers["www-authenticate"] == "Bearer"
            assert stranger.get("/healthz").status_code == stranger.get("/sign-in").status_code == 200


def test_the_first_start_prints_a_link_and_tokens_come_and_go(start, command):
    service = start(token=None)
    first = service.command.until(lambda: re.search(r"/sign-in#token=(\w+)", service.command.stdout), "the link")[1]
    office = command("token", "add", "site office", "--data", service.data).stdout.strip()
    assert "Remove it first" in command("token", "add", "site office", "--data", service.data).stderr
    assert re.findall(r"  (.+)", command("token", "list", "--data", service.data).stdout) == ["first", "site office"]

    with service.stranger() as browser:
        assert "not known" in faults(browser.post("/sign-in", data={"token": "wrong"}), 401)
        cookie = browser.post("/sign-in", data={"token": office}).headers["set-cookie"]
        assert ("HttpOnly" in cookie, "SameSite=lax" in cookie, office in cookie) == (True, True, False)
        job = browser.post("/api/v1/jobs", files={"problem": BRIDGE}, data={"settings": '{"evaluations": 500}'}).json()
        assert job["sender"] == "site office"
        assert command("token", "remove", "site office", "--data", service.data).exit_code == 0
        assert browser.get("/api/v1/jobs").status_code == 401

        browser.post("/sign-in", data={"token": first})
        (kept,) = browser.cookies.items()
        assert browser.get("/api/v1/jobs").status_code == 200
        browser.post("/sign-out")
        assert browser.get("/api/v1/jobs", headers={"Cookie": "=".join(kept)}).status_code == 401

    service.command.process.terminate()
    service.command.ends_with(143)
    stored = b"".join(path.read_bytes() for path in service.data.rglob("*") if path.is_file())
    for secret in (first, office, kept[1]):
        assert secret.encode() not in stored
        assert secret not in service.command.stderr
    again = start(token=None)
    again.command.until(lambda: "sign in with your token" in again.command.stdout, "the address")
    assert again.client.get("/api/v1/jobs", headers={"Authorization": f"Bearer {first}"}).json()["total"] == 1


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://other.example"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "http://plans.example.other.example"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site", "Origin": "http://127.0.0.1"},
    ],
)
def test_another_site_cannot_post_even_with_the_cookie(service, bridge, headers):
    with service.stranger() as browser:
        browser.post("/sign-in", data={"token": TOKEN})
        for method, path in (("POST", f"/api/v1/jobs/{bridge}/stop"), ("DELETE", f"/api/v1/jobs/{bridge}")):
            assert "Another site" in faults(browser.request(method, path, headers=headers), 403)
        assert browser.post("/sign-in", data={"token": TOKEN}, headers=headers).status_code == 403
        fetched = browser.get("/api/v1/jobs", headers=headers | {"Sec-Fetch-Dest": "script"})
        assert (fetched.status_code, "access-control-allow-origin" in fetched.headers) == (403, False)
        assert browser.post(f"/api/v1/jobs/{bridge}/stop", headers={"Origin": service.url}).status_code == 409


@pytest.mark.parametrize(
    ("host", "status"),
    [
        ("localhost:8470", 200),
        ("[::1]:8470", 200),
        ("Plans.Example", 200),
        ("other.example", 400),
        ("localhost.other.example", 400),
        ("other.example@localhost", 400),
        ("[", 400),
    ],
)
def test_only_its_own_names_are_answered(service, host, status):
    assert service.client.get("/api/v1/jobs", headers={"Host": host}).status_code == status


def test_no_file_but_the_job_s_results_can_be_reached(service, bridge):
    others = ("../../queue.sqlite", f"../../uploads/{bridge}/bridge.toml", "plans/../front.json", "front.json\0")
    for name in (*others, str(service.data / "queue.sqlite"), "checkpoint.msgpack", "plans", "", "plans/999.json"):
        assert "has no file" in faults(service.get(f"jobs/{bridge}/files/{quote(name, safe='')}"), 404)
    assert "no job" in faults(service.get("jobs/%2E%2E/files/front.json"), 404)
    assert "sandbox" in service.file(bridge, "report.html").headers["content-security-policy"]


@given(
    st.text()
    | st.sampled_from(["../../x.toml", "C:\\a\\b.xer", "example:bridge", "..", ".numba_config.yaml", "nul.xer"])
)
def test_any_name_becomes_a_plain_file_name(name):
    safe = safe_name(name)
    assert re.fullmatch(r'[^./\\:~"<>|?*\x00-\x1f][^/\\:"<>|?*\x00-\x1f]*', safe)
    assert len(safe.encode()) < 140
    assert not safe.lower().startswith("nul.")


def test_names_stay_text_in_headers_and_pages(service):
    name = 'Süd "1"\r\nSet-Cookie: a=b </script><b>'
    job_id = service.submit(("../../Brücke <1>.toml", BRIDGE[1]), name=name, **QUICK)
    assert (service.ended(job_id)["name"], service.job(job_id)["problem"]) == (name, "Brücke _1_.toml")
    answer = service.get(f"jobs/{job_id}/pick", format="xlsx")
    assert "set-cookie" not in answer.headers
    pattern = r"""attachment; filename="[\w .-]+\.xlsx"; filename\*=UTF-8''S%C3%BCd[\w%.-]+"""
    assert re.fullmatch(pattern, answer.headers["content-disposition"])
    for path in ("/", f"/jobs/{job_id}", f"/jobs/{job_id}/next"):
        assert "<b>" not in service.client.get(path).raise_for_status().text


def test_an_upload_past_the_size_limit_is_refused_whether_or_not_it_says_its_length(service):
    assert "over 2 MB" in faults(service.send(("big.toml", b"#" * 2_100_000), {}), 413)
    head = b'--part\r\nContent-Disposition: form-data; name="problem"; filename="big.toml"\r\n\r\n'
    chunks = iter([head, *[b"#" * 100_000] * 21])
    answer = service.client.post(
        "/api/v1/checks", content=chunks, headers={"Content-Type": "multipart/form-data; boundary=part"}
    )
    assert "--upload-limit" in faults(answer, 413)


@pytest.mark.parametrize(
    ("option", "words"), [(("--read-seconds", 0.1), "over 0.1 s"), (("--read-memory", 30), "over 30 MB")]
)
def test_a_reader_past_its_limit_is_ended(start, option, words):
    service = start(*option)
    said = faults(service.send(BRIDGE, {}), 422)
    assert ("bridge.toml" in said, words in said, option[0] in said) == (True, True, True)
    assert not [
        child for child in service.command.descendants() if child.is_running() and "scratch" in folder_of(child)
    ]
    assert service.get("jobs").json()["total"] == 0


def test_a_small_file_that_unpacks_to_a_huge_one_is_refused(service):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as book, book.open("content.xml", "w") as sheet:
        for _ in range(100):
            sheet.write(b" " * 10**6)
    assert "huge.ods" in faults(service.send(("huge.ods", packed.getvalue()), {}, "checks"), 422)
