"""The manual stays true: its commands and examples run, and its links lead somewhere."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from markdown_it import MarkdownIt

ROOT = Path(__file__).parent.parent
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])
MAKE_COMMAND = re.compile(r"^make ([\w-]+)", re.MULTILINE)


def tokens(page):
    return MarkdownIt().enable("table").parse(page.read_text(encoding="utf-8"))


def blocks(page):
    return [token for token in tokens(page) if token.type == "fence" and token.info in ("sh", "python")]


def runnable(page):
    """Blocks that call `make` need a checkout and install packages, so they are left to `.ci/run`."""
    return [block for block in blocks(page) if not MAKE_COMMAND.search(block.content)]


def as_statement(block):
    """Python blocks share their names, as they would in a reader's session."""
    if block.info == "python":
        return block.content
    return f"__import__('subprocess').run(['bash', '-eu', '-c', {block.content!r}], check=True)\n"


def anchors(page):
    found = tokens(page)
    headings = [found[at + 1].content for at, token in enumerate(found) if token.type == "heading_open"]
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def leads_somewhere(page, address):
    parts = urlsplit(address)
    if parts.scheme:
        return True
    target = page.parent / unquote(parts.path) if parts.path else page
    return target.exists() and (not parts.fragment or target.suffix != ".md" or parts.fragment in anchors(target))


def name(page):
    return page.name


@pytest.mark.usefixtures("compiled_kernels")
@pytest.mark.parametrize("page", [page for page in PAGES if runnable(page)], ids=name)
def test_commands_and_examples_run(page, tmp_path):
    folder = tmp_path / "reader"
    shutil.copytree(ROOT / "examples", folder / "examples")
    script = tmp_path / "page.py"
    script.write_text("\n".join(map(as_statement, runnable(page))), encoding="utf-8")
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run(
        [sys.executable, script], cwd=folder, env=environment, capture_output=True, text=True, timeout=300
    )
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_relative_links_resolve(page):
    inline = [child for token in tokens(page) for child in token.children or []]
    addresses = [
        child.attrs.get("href") or child.attrs["src"] for child in inline if child.type in ("link_open", "image")
    ]
    assert [address for address in addresses if not leads_somewhere(page, address)] == []


def test_make_targets_exist():
    mentioned = {target for page in PAGES for block in blocks(page) for target in MAKE_COMMAND.findall(block.content)}
    defined = set(re.findall(r"^([\w-]+):", (ROOT / "Makefile").read_text(encoding="utf-8"), re.MULTILINE))
    assert {"demo", "test"} <= mentioned <= defined
