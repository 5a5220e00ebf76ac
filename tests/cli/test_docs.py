"""The README, the guides and the reference say what the program does."""

import doctest
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from docs.options import page as page_of_options
from weakspot.cli.commands import app

DOCS = Path(__file__).parents[2] / "docs"


def page(name):
    return (DOCS / name).read_text(encoding="utf-8")


def blocks(text, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize(
    ("name", "written", "shown"),
    [
        ("backbone", "report.html", "Bridge"),
        ("water", "map.html", "hours a year cut off"),
        ("grid", "worst.html", "full links"),
        ("roads", "floods.html", "Southend"),
        ("proteins", "modules.graphml", "critical"),
    ],
)
def test_a_guide_on_the_examples(run, name, written, shown):
    shutil.copytree(DOCS.with_name("examples"), Path(), dirs_exist_ok=True)
    text = page(f"guides/{name}.md")
    assert not blocks(text, "sh")  # Only the commands in console blocks are run.
    follow(text, run)
    assert shown in Path(written).read_text(encoding="utf-8")


def test_the_readme(run):
    shutil.copytree(DOCS.with_name("examples"), "examples")
    text = page("../README.md")
    assert "weakspot " not in "".join(blocks(text, "sh"))
    follow(text, run)
    follow_python(text)
    assert Path("worst.html").exists()


@pytest.mark.parametrize("name", ["README.md", "CONTRIBUTING.md", "ARCHITECTURE.md"])
def test_the_links_outside_the_site_lead_somewhere(name):
    links = re.findall(r"\]\(([^)#:]+)#?([^)]*)\)", page(f"../{name}"))
    assert links
    for path, anchor in links:
        target = DOCS.parent / path
        assert target.exists()
        if anchor:
            assert f"# {anchor.replace('-', ' ')}\n" in target.read_text(encoding="utf-8").lower()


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


def follow_python(text):
    examples = "\n".join(blocks(text, "pycon"))
    test = doctest.DocTestParser().get_doctest(examples, {}, "the page", None, 0)
    outcome = doctest.DocTestRunner().run(test)
    assert (outcome.failed, outcome.attempted > 0) == (0, True)


def test_the_guide_to_own_functions():
    shutil.copy(DOCS.with_name("examples") / "fibre.csv", "fibre.csv")
    follow_python(page("guides/own.md"))


def test_the_python_page():
    follow_python(page("reference/python.md"))


def test_the_page_of_options_is_that_of_the_declarations():
    assert page("reference/options.md") == page_of_options(), "Run python -m docs.options."


def test_the_manual_names_no_flag_that_is_gone():
    flags = {flag for command in app.commands.values() for p in command.params for flag in p.opts}
    pages = [path for part in ("guides", "reference") for path in (DOCS / part).glob("*.md")]
    text = "".join(path.read_text(encoding="utf-8") for path in pages)
    assert set(re.findall(r"`(--[a-z][a-z-]*)", text)) - {"--help", "--version"} <= flags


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
    assert keys_of(answer(f"{options} net.csv")) <= set(
        re.findall(r"`(\w+)`", page("reference/json.md"))
    )
