import inspect
import logging
import math
import re
import shlex
from dataclasses import replace
from pathlib import Path

import pytest

import weakspot
from weakspot.cli.commands import app
from weakspot.tasks.methods import METHODS

SEARCHES = ["critical", "evaluate", "rank", "curve", "compare"]


def flat(text):
    return " ".join(text.split())


@pytest.mark.parametrize("name", SEARCHES)
def test_options_and_keywords_are_the_same(name):
    options = {option.name for option in app.commands[name].params}
    keywords = set(inspect.signature(getattr(weakspot, name)).parameters)
    assert options - {"json", "details", "o", "report"} == keywords - {"progress", "curve"}


def test_the_help_starts_with_what_most_runs_need(run):
    first = run("critical --help").stdout.split(":\n", 1)[1].split("\n\n")[0]
    flags = re.findall(r"^  (-[\w-]+)", first, re.MULTILINE)
    assert flags == ["-k", "--elements", "--measure", "-p", "--details", "-o", "--report"]


@pytest.mark.parametrize("name", app.commands)
def test_the_examples_in_the_help_parse(run, name):
    examples = run(f"{name} --help").stdout.partition("Examples:")[2].strip().splitlines()
    assert examples
    for example in examples:
        program, command, *words = shlex.split(example)
        assert (program, command) == ("weakspot", name)
        app.commands[name].make_context(name, words)


def test_the_help_names_every_method(run):
    assert all(method in run("critical -h").stdout for method in METHODS)


def test_critical_in_words(run):
    outcome = run("critical net.csv -k 1 --details")
    assert "that of 1 node: c." in outcome.stdout
    # Without c: a-b, d-e, e-f by either link, and d-f through e.
    assert f"after {0.9 + 0.9 + 0.9 + 0.9 * 0.9:.2f} 23.4% " in flat(outcome.stdout)
    assert "2 pieces" in outcome.stdout
    assert outcome.stderr == ""
    assert "parallel" in run("info net.csv").stdout
    assert "Note" not in outcome.stdout


def test_critical_gives_what_python_gives(answer):
    printed = answer("critical topozoo:Abilene -p 90% -k 2 --seed 5 --protect Denver")
    network = weakspot.read("topozoo:Abilene", probability=0.9)
    result = weakspot.critical(network, 2, seed=5, protect=["Denver"])
    assert printed == {**result.to_dict(), "seconds": printed["seconds"]}


def test_sites_are_shown_by_name_with_an_interval(run):
    text = run("critical topozoo:TataNld -p 0.9 -k 1 --seed 1 --method greedy").stdout
    assert "1 node: Delhi." in text
    assert "95% interval" in text
    assert "estimated" in text


def test_top_degree_is_compared_by_damage(run):
    hub = "".join(f"hub,leaf{n}\nleaf{n},leaf{(n + 1) % 5}\n" for n in range(5))
    Path("kite.csv").write_text(f"source,target\n{hub}leaf0,x\nx,y\ny,z\n")
    # 36 pairs; leaf0 leaves 10 + 3, and the hub 28.
    assert (
        f"{1 - (36 - 28) / (36 - 13):.1%} less damage (exact)"
        in run("critical kite.csv -p 1 -k 1 --details").stdout
    )


@pytest.mark.parametrize(
    ("value", "confidence", "sentence"),
    [
        (3.0, 0.95, "at least 3 connected pairs (estimated, 95% confidence)"),
        (1.23456, 1, "at least 1.234 connected pairs (proven)"),
    ],
)
def test_the_bound_in_words(value, confidence, sentence):
    bound = weakspot.LowerBound(value=value, confidence=confidence, method="sampled")
    result = weakspot.critical(weakspot.read("net.csv"), 1)
    assert "No single node can do more damage (proven)" in str(result)
    text = replace(result, lower_bound=bound, optimal=False).details()
    least = math.floor(1000 * value / result.full) / 10
    assert f"No single node can bring it below {least}%" in text
    assert sentence in text


def test_hundreds_of_elements_are_cut_short(run):
    Path("path.csv").write_text("".join(f"n{n},n{n + 1},1\n" for n in range(900)))
    text = run("critical path.csv -k 300 --method degree").stdout
    assert "280 more are in the JSON" in text
    assert len(text.splitlines()) < 60


@pytest.mark.parametrize("options", ["-k 0", "-k 6", "-k 100%", "-k 2 --no-explain", "--beta 50%"])
def test_edge_budgets_are_put_into_words(run, options):
    assert "the share of node pairs" in run(f"critical net.csv {options}").stdout
    assert "after" in run(f"critical net.csv {options} --details").stdout


def test_pairs_lost_at_high_availability(run):
    Path("pair.csv").write_text("a,b,0.999999\n")
    text = flat(run("evaluate pair.csv").stdout)
    assert "is 99.99990% (exact)" in text
    assert "lost to failures 0.000001 " in text


def test_each_mention_removes_one_parallel_link(answer):
    reach = "evaluate net.csv --terminals e --terminals f"
    values = [answer(reach + " --remove-link f e" * n)["estimate"]["value"] for n in range(3)]
    assert values == pytest.approx([0.9, 0.5, 0])


def test_reliability_in_words(run):
    assert (
        "that e and f are connected is 90.0%"
        in run("evaluate net.csv --terminals e --terminals f").stdout
    )
    assert "that all nodes are connected" in run("evaluate net.csv --all-terminal").stdout


def test_a_guarantee_is_marked_proven(run):
    text = run("evaluate topozoo:TataNld -p 0.9 --epsilon 5% --delta 1% --seed 1").stdout
    assert "(proven)" in text
    assert "99% interval" in text


def test_info(run, answer):
    assert "8, between 7 pairs of nodes" in run("info net.csv").stdout
    assert "probabilities none" in flat(run("info topozoo:Abilene").stdout)
    found = answer("info -", input=Path("net.csv").read_text())
    assert [found[key] for key in ("nodes", "links", "linked_pairs", "components")] == [6, 8, 7, 1]


def test_rank(run, answer):
    assert [row["id"] for row in answer("rank net.csv --top 2")["ranking"]] == ["c", "e"]
    assert len(answer("rank net.csv --elements both")["ranking"]) == 14
    assert " 1 c " in flat(run("rank net.csv").stdout)


def test_curve(run, answer):
    assert [point["budget"] for point in answer("curve net.csv -k 2")["curve"]] == [0, 1, 2]
    assert "1 23.4% 23.4%" in flat(run("curve net.csv -k 2").stdout)


def test_a_sweep_needs_no_probabilities(run, answer):
    line = "compare topozoo:Abilene -k 1 --methods degree,greedy --sweep 0.5:1:0.5"
    found = answer(line)
    assert [(t["probability"], t["method"]) for t in found["trials"]] == [
        (p, method) for p in (0.5, 1) for method in ("degree", "greedy")
    ]
    assert "no probabilities" not in str(found["notes"])
    assert "--sweep replaces" in run(f"{line} -p 0.9").stderr
    assert "Each link up with probability 0.5" in run(line).stdout


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("critical net.csv", "-k 5"),
        ("critical net.csv -k 7", "only 6"),
        ("critical net.csv -k 1 --beta 0.5", "beta"),
        ("critical net.csv -k 1 --method best", "greedy"),
        ("critical net.csv --beta half", "not a number"),
        ("critical topozoo:Abilene -k 1", "-p"),
        ("evaluate topozoo:Abilene -p 0.9 --remove Denvr", "Denver"),
        ("evaluate net.csv --remove a b", "repeat an option"),
        ("evaluate net.csv --remove-link a", "2 arguments"),
        ("evaluate missing.csv", "no such file"),
        ("evaluate - --nodes -", "Only one input"),
    ],
)
def test_bad_input(refusal, line, message):
    assert message in refusal(line)


@pytest.mark.parametrize(
    ("error", "status", "message"),
    [
        (weakspot.ClusterError("The scheduler is gone."), 1, "Error: The scheduler is gone."),
        (MemoryError(), 1, "memory ran out"),
        (KeyError("x"), 1, "a fault in weakspot"),
        (KeyboardInterrupt(), 130, "Interrupted."),
    ],
)
def test_other_failures(run, monkeypatch, error, status, message):
    def fail(*arguments, **options):
        raise error

    monkeypatch.setattr(weakspot, "evaluate", fail, raising=False)
    assert message in run("evaluate net.csv", status).stderr


def test_an_interrupted_search_is_printed_and_written(run, monkeypatch):
    so_far = replace(weakspot.critical(weakspot.read("net.csv"), 1), interrupted=True)

    def interrupt(*arguments, **options):
        logging.getLogger("weakspot").info("Compiling.")
        raise weakspot.Interrupted(so_far)

    monkeypatch.setattr(weakspot, "critical", interrupt, raising=False)
    outcome = run("critical net.csv -k 1 -o so-far.json", 130)
    assert "best removal found so far" in outcome.stdout
    assert outcome.stderr.count("Compiling.") == 1
    assert '"interrupted": true' in Path("so-far.json").read_text()
