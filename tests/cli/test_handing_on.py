"""What is handed on names no folder and no scheduler, and no output replaces an input."""

from pathlib import Path

import pytest
from click import Context

import weakspot
from weakspot.cli.commands import app
from weakspot.cli.frame import ARGUMENTS
from weakspot.cli.request import Request

TABLES = {
    "nodes": "id,supply,demand,x,y,colour\na,1,0,0,0,red\nb,0,1,0,1,\nc,0,1,1,1,\nd,0,2,2,1,\n"
    "e,0,1,2,2,\nf,0,1,3,2,\n",
    "groups": "group,p,source,target,colour\nduct,0.9,a,b,red\nduct,0.9,a,c,red\n",
    "scenarios": "scenario,probability,node\nfire,0.1,d\n",
}


@pytest.fixture
def private(folder):
    """The paths of a network and its side tables, in a folder whose name must not get out."""
    inner = folder / "confidential"
    inner.mkdir()
    for name, text in {**TABLES, "network": Path("net.csv").read_text()}.items():
        (inner / f"{name}.csv").write_text(text)
    return {name: inner / f"{name}.csv" for name in ("network", *TABLES)}


@pytest.mark.parametrize("command", ["info", "critical -k 1", "rank", "evaluate"])
def test_no_output_names_a_folder(run, private, command):
    network = private.pop("network")
    tables = " ".join(f"--{name} {path}" for name, path in private.items())
    kinds = ["json", "csv", "graphml"] + ["html", "svg"] * (command != "info")
    outputs = " ".join(f"-o {network.parent}/out.{kind}" for kind in kinds)
    assert "confidential" not in run(f"{command} {network} {tables} {outputs}").stdout
    for kind in kinds:
        assert "confidential" not in network.with_name(f"out.{kind}").read_text(encoding="utf-8")


@pytest.mark.parametrize("typed", [["--scheduler", "tcp://far:1"], ["--scheduler=tcp://far:1"]])
def test_a_page_quotes_no_scheduler(typed):
    words = ["rank", "net.csv", *typed, "--seed", "3"]
    context = app.commands["rank"].make_context("rank", words[1:], Context(app))
    context.meta[ARGUMENTS] = words
    with context:
        request = Request.of(context, weakspot.options.questions.RankQuestion)
        assert request._command(weakspot.rank("net.csv")) == "weakspot rank net.csv --seed 3"


@pytest.mark.parametrize("name", ["network", *TABLES])
def test_saving_replaces_no_input_even_from_another_folder(private, name, monkeypatch):
    result, before = weakspot.rank(**private, seed=1), private[name].read_text()
    monkeypatch.chdir(private[name].parent)
    with pytest.raises(weakspot.InputError, match="is an input"):
        result.save(f"{name}.csv")
    assert private[name].read_text() == before


@pytest.mark.parametrize(
    ("task", "keyword", "text", "more"),
    [
        ("curve", "order", "node\nc\n", {}),
        ("harden", "candidates", "source,target\na,f\n", {"by": "build", "spend": 1}),
    ],
)
def test_saving_replaces_no_table_of_the_question(task, keyword, text, more):
    Path("own.csv").write_text(text)
    result = getattr(weakspot, task)("net.csv", **{keyword: "own.csv"}, **more, seed=1)
    with pytest.raises(weakspot.InputError, match="is an input"):
        result.save("own.csv")
