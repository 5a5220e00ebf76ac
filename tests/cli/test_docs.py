"""The pages about the command line, JSON and Python say what the program does."""

import doctest
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from weakspot.cli.commands import app
from weakspot.cli.reading import READING_OPTIONS

DOCS = Path(__file__).parents[2] / "docs"


def page(name):
    return (DOCS / name).read_text(encoding="utf-8")


def blocks(text, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


def test_the_tutorial(run):
    text = page("tutorial.md")
    for name, table in zip(("fibre.csv", "routes.csv"), blocks(text, "csv"), strict=False):
        Path(name).write_text(table)
    follow(text, run)
    assert "Bridge" in Path("report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("name", "written", "shown"),
    [("water.md", "map.html", "hours a year cut off"), ("grid.md", "worst.html", "full links")],
)
def test_a_guide_on_the_examples(run, name, written, shown):
    shutil.copytree(DOCS.with_name("examples"), Path(), dirs_exist_ok=True)
    follow(page(name), run)
    assert shown in Path(written).read_text(encoding="utf-8")


def follow(text, run):
    """Run the commands of a page, and look for each line that it shows in their output."""
    steps = re.split(r"^\$ ", "".join(blocks(text, "console")), flags=re.MULTILINE)[1:]
    for command, *lines in map(str.splitlines, steps):
        if not command.startswith("weakspot "):
            subprocess.run(command, shell=True, check=True)
            continue
        printed = " ".join(run(command.removeprefix("weakspot ")).stdout.split())
        for line in lines:
            assert line == "..." or " ".join(line.split()) in printed


def test_the_python_page():
    examples = "\n".join(blocks(page("python.md"), "pycon"))
    test = doctest.DocTestParser().get_doctest(examples, {}, "python.md", None, 0)
    outcome = doctest.DocTestRunner().run(test)
    assert (outcome.failed, outcome.attempted > 0) == (0, True)


def test_every_option_is_documented():
    flags = {flag for command in app.commands.values() for p in command.params for flag in p.opts}
    documented = set(re.findall(r"(?<![\w-])--?[a-z][a-z-]*", page("cli.md")))
    reading = {"--" + name.replace("_", "-") for name in READING_OPTIONS}
    assert flags - reading - {"network"} <= documented
    assert documented - {"--help", "-h", "--version", "-m"} <= flags


def keys_of(value):
    if isinstance(value, dict):
        inner = [part for key, part in value.items() if key != "columns"]
        return set(value).union(keys_of(inner))
    return set().union(*map(keys_of, value)) if isinstance(value, list) else set()


@pytest.mark.parametrize(
    "options",
    [
        "info",
        "evaluate",
        "critical -k 2 --bound",
        "harden --by build --spend 1 -k 1",
        "rank",
        "curve -k 1",
        "compare -k 1 --methods degree",
    ],
)
def test_every_key_is_documented(answer, options):
    assert keys_of(answer(f"{options} net.csv")) <= set(re.findall(r"`(\w+)`", page("json.md")))
