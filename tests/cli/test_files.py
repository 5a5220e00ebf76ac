import csv
import json
import math
import os
import re
from dataclasses import replace
from pathlib import Path

import networkx as nx
import pytest

import weakspot

LINES = {
    "critical": "critical net.csv -k 2 --elements both",
    "evaluate": "evaluate net.csv --remove c",
    "info": "info net.csv",
    "rank": "rank net.csv --elements both",
    "curve": "curve net.csv -k 2",
    "compare": "compare net.csv -k 1 --methods degree,greedy",
}
NAMES = ["[red]x", "</script><b>x", "=1+1", "@SUM(A1)", "+x", "$a_b$", "\x1b[2Jx", "a\u202eb", "-5"]


def rows_of(path):
    with Path(path).open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream))


@pytest.mark.parametrize(
    ("name", "rows"),
    [("critical", 2), ("evaluate", 1), ("info", 8), ("rank", 14), ("curve", 3), ("compare", 2)],
)
def test_every_result_is_stored_as_data(answer, name, rows):
    printed = answer(f"{LINES[name]} -o out.json -o out.CSV -o out.graphml")
    assert json.loads(Path("out.json").read_text()) == printed
    assert len(rows_of("out.CSV")) == rows
    graph = nx.read_graphml("out.graphml")
    assert sorted(p for *_, p in graph.edges(data="probability")) == sorted(
        weakspot.read("net.csv").probabilities
    )


@pytest.mark.parametrize(
    ("name", "file", "start"),
    [
        ("critical", "a.png", b"\x89PNG"),
        ("evaluate", "a.svg", b"<?xml"),
        ("rank", "a.svg", b"<?xml"),
        ("curve", "a.pdf", b"%PDF"),
        ("compare", "a.svg", b"<?xml"),
    ],
)
def test_pictures(run, name, file, start):
    run(f"{LINES[name]} -o {file}")
    assert Path(file).read_bytes().startswith(start)


def test_a_report_quotes_the_seed_that_was_drawn(answer):
    seed = answer("critical net.csv -k 1 --report out.html")["seed"]
    command = f"weakspot critical net.csv -k 1 --report out.html --json --seed {seed}"
    assert command in Path("out.html").read_text(encoding="utf-8")


def test_graphml_holds_the_findings_and_reads_back(answer):
    found = answer("critical net.csv -k 1 -o out.graphml")
    nodes = nx.read_graphml("out.graphml").nodes
    assert [node for node, critical in nodes(data="critical") if critical] == ["c"]
    assert dict(nodes(data="piece")) == {"a": 2, "b": 2, "c": None, "d": 1, "e": 1, "f": 1}
    assert nodes["c"]["regain"] == pytest.approx(found["before"]["value"] - found["after"]["value"])
    assert answer("evaluate out.graphml")["estimate"] == pytest.approx(found["before"])


def test_names_stay_text(run):
    with Path("odd.csv").open("w", encoding="utf-8", newline="") as stream:
        csv.writer(stream).writerows([("source", "target"), *(("hub", name) for name in NAMES)])
    text = run("rank odd.csv -p 0.5 -o out.csv -o out.graphml -o out.json", color=True).stdout
    spelled = [ascii(name)[1:-1] for name in NAMES]
    assert all(name in text for name in spelled)
    assert {row["id"] for row in rows_of("out.csv")} == {
        "hub",
        *(f"'{name}" if name[0] in "=@+" else name for name in spelled),
    }
    assert set(nx.read_graphml("out.graphml")) == {"hub", *spelled}
    assert {row["id"] for row in json.loads(Path("out.json").read_text())["ranking"]} > set(NAMES)
    page = weakspot.rank(weakspot.read("odd.csv", probability=0.5))._repr_html_()
    assert "&lt;/script&gt;&lt;b&gt;x" in page
    assert not re.search(r"</script|<b>|\x1b", page)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("-o nowhere/out.json", "no folder"),
        ("-o out.docx", ".graphml"),
        ("-o out", "needs an extension"),
        ("-o -", "--json"),
        ("-o taken.json", "a folder"),
        ("-o net.csv", "an input"),
        ("-o alias.csv", "an input"),
        ("--nodes nodes.csv -o ./nodes.csv", "an input"),
        ("--report out.json", ".html"),
        (f"-o {'x' * 300}.json", "cannot be written"),
    ],
)
def test_a_bad_path_is_refused_before_any_work(refusal, monkeypatch, options, message):
    Path("taken.json").mkdir()
    Path("alias.csv").symlink_to("net.csv")
    Path("nodes.csv").write_text("id\na\n")
    monkeypatch.setattr(weakspot, "read", pytest.fail, raising=False)
    assert message in refusal(f"critical net.csv -k 1 {options}")


def test_a_result_without_a_picture_says_what_it_has(refusal):
    assert ".json, .csv, .graphml, .geojson." in refusal("info net.csv -o out.png")


def test_a_failed_write_keeps_the_old_file_and_the_answer(run, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    Path("out.json").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    outcome = run("critical net.csv -k 1 -o out.json", 1)
    assert "out.json: No space left on device" in outcome.stderr
    assert "1 node: c" in outcome.stdout
    assert Path("out.json").read_text() == "old"
    assert sorted(path.name for path in Path().iterdir()) == ["net.csv", "out.json"]


def test_a_replaced_file_keeps_its_mode_and_its_link(run):
    Path("real.json").touch(0o600)
    Path("link.json").symlink_to("real.json")
    run("info net.csv -o link.json")
    assert Path("link.json").is_symlink()
    assert json.loads(Path("real.json").read_text())["nodes"] == 6
    assert Path("real.json").stat().st_mode & 0o777 == 0o600


def test_json_has_no_nan():
    result = weakspot.critical(weakspot.read("net.csv"), 1)
    replace(result, gap=math.inf, after=replace(result.after, high=math.nan)).save("out.json")
    saved = json.loads(Path("out.json").read_text(), parse_constant=pytest.fail)
    assert (saved["gap"], saved["after"]["high"]) == (None, None)


def test_python_does_not_overwrite_the_input_either():
    with pytest.raises(weakspot.InputError, match="an input"):
        weakspot.info("net.csv").save("net.csv")


def test_frames_keep_the_callers_nodes():
    star = weakspot.rank(weakspot.read(nx.star_graph(3), probability=0.5))
    assert star.to_frame().row(0, named=True)["id"] == 0
    assert star.to_frame()["loss"][0] == pytest.approx(3 * 0.5 + 3 * 0.25)
    grid = weakspot.critical(weakspot.read(nx.grid_2d_graph(1, 3), probability=0.5), 1)
    assert grid.to_frame("pandas")["id"].tolist() == [(0, 1)]
    assert grid.to_frame()["id"].to_list() == ["(0, 1)"]


def test_nodes_that_are_spelled_alike_stay_apart_in_graphml():
    weakspot.info([(1, "1", 0.5), ("1", 2, 0.5)]).save("out.graphml")
    assert len(nx.read_graphml("out.graphml")) == 3


def test_a_report_names_its_files_without_their_folders(run, tmp_path):
    (folder := tmp_path / "private plans").mkdir()
    (folder / "net.csv").write_text("source,target\na,b\nb,c\n")
    (folder / "sites.csv").write_text("id,weight\na,2\n")
    files = f"'{folder}/net.csv' '--nodes={folder}/sites.csv' --report '{folder}/r.html'"
    assert run(f"critical {files} -p 0.9 -k 1 --seed 1").exit_code == 0
    page = (folder / "r.html").read_text(encoding="utf-8")
    assert "private" not in page
    assert "weakspot critical net.csv --nodes=sites.csv --report r.html -p 0.9" in page
