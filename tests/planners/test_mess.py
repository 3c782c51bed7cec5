"""Encodings, damage, and files that other programs wrote."""

import importlib.util
import random
import re

import pytest
from click.testing import CliRunner

import decoder
from cli import main
from decoder.formats import to_data
from tests.planners.files import (
    Reading,
    activity,
    assignment,
    at,
    link,
    ms_assignment,
    ms_link,
    ms_task,
    msproject,
    p6_activity,
    p6_xml,
    resources,
    save,
    started,
    xer,
)

NAME = "Устройство фундамента"
PLAIN = xer(activity("a", 1.5, task_name=NAME), activity("b"), links=[link("a", "b")])
FULL = xer(
    started("a", at(1), 2, task_name="Étage, 2"),
    activity("b", 3, clndr_id=7, cstr_type="CS_MEOB", cstr_date=at(30)),
    activity("c", 0, task_type="TT_Mile", cstr_type="CS_ALAP"),
    links=[link("a", "b", "SS", 0.3), link("a", "b", "FF", 1), link("b", "c")],
    TASKRSRC=[assignment("b", "crane", 1 / 3, 3)],
    **resources(crane=1),
)


@pytest.mark.parametrize(
    "content",
    [
        PLAIN.encode("cp1251"),
        PLAIN.encode("utf-16"),
        PLAIN.encode("utf-16-be"),
        PLAIN.encode("utf-8-sig"),
        PLAIN.replace("\r\n", "\n"),
        PLAIN.replace("\r\n", "\r"),
        PLAIN.replace("12.0", "12,0"),
        PLAIN.replace("%E", "%T\tTASKMEMO\r\n%F\ttask_id\ttask_memo\r\n%R\ta\tone\r\n%Two\0\r\n%E"),
        re.sub(r"%T\tCALENDAR.*?(?=%T)", "", PLAIN, flags=re.DOTALL),
    ],
)
def test_the_same_schedule_however_it_was_saved(read, content):
    found = read(content)
    assert (found.tasks["a"].name, found["b"]) == (NAME, (at(2, 12), at(3, 12)))


def test_a_guessed_code_page_is_warned_of_and_can_be_stated(read):
    assert "read as cp1251, which gives 'Устройство'" in read(PLAIN.encode("cp1251")).warnings
    found = read(PLAIN.encode("koi8-r"), encoding="koi8-r")
    assert (found.tasks["a"].name, found.warnings) == (NAME, "")
    with pytest.raises(decoder.InputError, match="there is no encoding 'klingon'"):
        read(PLAIN, encoding="klingon")


def test_xml_in_its_declared_encoding_and_with_control_characters(read):
    text = msproject(ms_task(1, Name=f"{NAME}\x0b&#x1F;&amp; co")).replace("UTF-8", "windows-1251")
    assert read(text.encode("cp1251")).tasks["1"].name == f"{NAME} & co"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("id,name\n", "is not an XER file"),
        (PLAIN[:-14], r"line 15: the file is cut short"),
        (PLAIN.replace("12.0", "twelve"), r"line 11, remain_drtn_hr_cnt: 'twelve' is not a number"),
        (PLAIN.replace("2027-03-01 08:00", "1/3/27"), "plan_start_date: '1/3/27' is not a date"),
        (xer(), "has no activities"),
        (xer(activity("a"), activity("b"), links=[link("a", "b"), link("b", "a")]), "cycle"),
        (msproject(), "has no task to plan"),
        (msproject(ms_task(1))[:-30], "is damaged or cut short"),
        (msproject(ms_task(1, Duration="2 days")), r"line \d+, Task/Duration: '2 days' is not a duration"),
        ('<?xml version="1.0"?><!DOCTYPE a [<!ENTITY b "c">]><Project>&b;</Project>', "entities are not read"),
        ('<?xml version="1.0"?>' + "<Project>" * 40, "nested more than 30 deep"),
        ('<?xml version="1.0"?><html/>', "begins with <html>"),
    ],
)
def test_bad_files_are_refused_with_the_place(read, content, message):
    with pytest.raises(decoder.InputError, match=f"site.x(er|ml).*{message}"):
        read(content)


@pytest.mark.parametrize(
    "content",
    [
        FULL,
        p6_xml(p6_activity(1), p6_activity(2, ActualStartDate=at(1), Status="In Progress")),
        msproject(
            ms_task(1),
            ms_task(2, 2, ms_link(1, "SS", 50, 19), ConstraintType=7, ConstraintDate=at(9)),
            resources=[{"UID": 1, "Name": "Joiner", "MaxUnits": 1}],
            assignments=[ms_assignment(2, 1, days=2, Cost=100)],
        ),
    ],
    ids=["xer", "p6 xml", "ms project"],
)
def test_any_damaged_value_is_read_or_refused(read, content):
    draw, values = random.Random(1), list(re.finditer(r"(?<=[\t>|])[^\t<>|\r\n]+", content))
    junk = ["", "0", "-1", "1", "7", "1e14", "nan", "x", "1950-01-01", "2150-01-01", "PT0H0M0S"]
    outcomes = set()
    for value in draw.choices(values, k=70):
        try:
            outcomes.add(bool(read(content[: value.start()] + draw.choice(junk) + content[value.end() :]).summary))
        except decoder.InputError:
            outcomes.add(False)
    assert outcomes == {True, False}


def test_convert_keeps_all_that_is_read(tmp_path):
    source, target = save(tmp_path, FULL), tmp_path / "site.xlsx"
    assert CliRunner().invoke(main, ["convert", str(source), str(target)]).exit_code == 0
    assert to_data(Reading(target).problem) == to_data(Reading(source).problem)


def test_mpp_says_what_it_lacks(tmp_path, monkeypatch):
    (path := tmp_path / "site.mpp").write_bytes(b"\xd0\xcf\x11\xe0" + bytes(600))
    with pytest.raises(decoder.InputError, match=r"site.mpp: cannot be read \(.+\).*as XML"):
        decoder.read(path)
    # The process that starts Java imports this first.
    no_java = "import jpype\ndef missing(): raise jpype.JVMNotFoundException\njpype._core.getDefaultJVMPath = missing"
    (tmp_path / "sitecustomize.py").write_text(no_java)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    with pytest.raises(decoder.InputError, match="needs Java 11 or later"):
        decoder.read(path)
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    with pytest.raises(decoder.InputError, match=r"pip install 'frc-islands\[mpp\]'"):
        decoder.read(path)
