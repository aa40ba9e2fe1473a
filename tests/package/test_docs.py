"""The examples of the manual run, and its commands and links lead somewhere."""

import re
import shlex
import shutil
from contextlib import nullcontext
from pathlib import Path

import pytest
from typer.main import get_command
from typer.testing import CliRunner

import taktline as tl
from support.lines import EXAMPLES, ROOT, some
from support.reports import take_little_effort
from taktline.cli._main import app

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```(?:{language})\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def commands(page):
    """The arguments of each taktline command in the shell blocks."""
    script = "\n".join(blocks(page, "sh|console")).replace("\\\n", " ")
    lines = (shlex.split(line, comments=True) for line in re.split(r"\n|&&", script))
    return [words[1:] for words in lines if words[:1] == ["taktline"]]


def mentions(page):
    """The arguments of each taktline command in the running text and the tables."""
    return [shlex.split(text) for text in re.findall(r"`taktline (.*?)`", page.read_text("utf-8"))]


def promises(page):
    """What the comments of the Python blocks say is printed."""
    return re.findall(r"^print\(.*\)  # (.*)$", "\n".join(blocks(page, "python")), re.MULTILINE)


def links(page):
    return re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8"))


def pages_with(find):
    return pytest.mark.parametrize("page", some(filter(find, PAGES)), ids=lambda page: page.name)


@pytest.fixture
def _beside_the_examples(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@pages_with(lambda page: blocks(page, "python"))
@pytest.mark.usefixtures("_beside_the_examples")
def test_the_examples_run_and_print_what_their_comments_say(page, capsys):
    program = "\n".join(blocks(page, "python"))
    with pytest.warns(tl.TaktlineWarning) if "# warns" in program else nullcontext():
        exec(compile(program, str(page), "exec"), {})
    printed = capsys.readouterr().out
    for promised in promises(page):  # in order, or a short one could be found anywhere
        assert promised in printed
        printed = printed.partition(promised)[2]


@pages_with(commands)
@pytest.mark.usefixtures("_beside_the_examples")
def test_the_commands_run_in_order_and_print_what_the_page_shows(page, monkeypatch):
    take_little_effort(monkeypatch)
    printed = ""
    for arguments in commands(page):
        done = CliRunner().invoke(app, arguments, catch_exceptions=False)
        assert done.exit_code == 0, f"taktline {shlex.join(arguments)}\n{done.stderr}"
        printed += done.stdout
        for flag in {"-o", "--output"}.intersection(arguments):
            assert Path(arguments[arguments.index(flag) + 1]).stat().st_size
    for shown in blocks(page, "text"):
        assert shown in printed


@pages_with(mentions)
def test_the_commands_in_the_text_exist_with_their_flags_and_files(page):
    for words in mentions(page):
        command = get_command(app)
        while hasattr(command, "commands") and words and not words[0].startswith("-"):
            command = command.commands[words.pop(0)]
        flags = {flag for parameter in command.params for flag in parameter.opts}
        assert {word for word in words if word.startswith("-")} <= flags | {"--help"}
        if page.name == "guides.md" and command.name != "init":
            assert (EXAMPLES / words[0]).is_file()


@pages_with(lambda page: blocks(page, "toml"))
def test_the_model_files_load(page, tmp_path):
    for block in blocks(page, "toml"):
        (tmp_path / "model.toml").write_text(block, "utf-8")
        assert isinstance(tl.load(tmp_path / "model.toml"), tl.Model)


def test_the_patterns_find_something_to_check():
    assert any(map(promises, PAGES))
    assert any(map(links, PAGES))
    assert any(commands(page) and blocks(page, "text") for page in PAGES)
    assert any(page.name == "guides.md" and mentions(page) for page in PAGES)


def test_links_lead_to_files():
    for page in PAGES:
        for target in links(page):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
