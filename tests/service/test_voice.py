"""A message in the terminal's words, and in the pages'."""

import ast
from pathlib import Path

import pytest

import decoder
import islands
from decoder.messages import Message, Option, at, joined
from islands.service.voice import _PageVoice, for_pages, plain


def test_each_medium_names_an_option_its_own_way():
    message = Message("no-wish", "{--day-worth} is {sum:,}.", place=Option("from", "a"), remedy="Ease it.", sum=1000)
    assert message == "--from a: --day-worth is 1,000. Ease it."
    assert for_pages(at("site.xer", message)) == "site.xer: start_from a: day_worth is 1,000. Ease it."


def test_a_users_own_words_are_never_reworded():
    name = "pour --from {north} --limits planned"
    assert for_pages(joined(" ", name, Message("any", "{name}", name=name))) == f"{name} {name}"


def test_an_error_keeps_its_record(tmp_path):
    with pytest.raises(decoder.InputError) as caught:
        islands.Settings(time_limit=-1)
    assert [str(caught.value)[:15], for_pages(caught.value)[:13]] == ["--time-limit is", "time_limit is"]


def test_the_pages_have_their_own_remedy_for_each_message_that_names_a_command():
    root = Path(decoder.__file__).parents[1]
    remedies = {}
    for path in [*root.glob("decoder/**/*.py"), *root.glob("islands/**/*.py")]:
        for call in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(call, ast.Call) and getattr(call.func, "id", "") == "Message":
                remedies[ast.unparse(call.args[0]).strip("'")] = ast.unparse(call)
    naming_a_command = {code for code, text in remedies.items() if "islands " in text}
    assert naming_a_command <= _PageVoice.remedies.keys() <= remedies.keys()


@pytest.mark.parametrize(
    ("said", "shown"),
    [
        (
            "ends 2027-03-12T16:00, after its deadline of 2027-03-11T00:00",
            "ends 12 Mar 2027 at 16:00, after its deadline of 10 Mar 2027",
        ),
        ("site-2027-03-01.xer: from 2027-03-01.", "site-2027-03-01.xer: from 1 Mar 2027."),
        ("changes.json: projects['P1'].late_cost: give a cost (late_cost)", "project P1, late cost: give a cost"),
        ("raise --upload-limit", "raise the upload limit"),
    ],
)
def test_the_pages_show_no_timestamp_key_or_flag(said, shown):
    assert plain(said) == shown
