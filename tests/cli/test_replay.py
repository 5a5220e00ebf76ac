import json
from pathlib import Path

import pytest

VERSION_1 = Path(__file__).with_name("version-1.json")


def test_a_version_1_result_replays(answer):
    """The file is never regenerated: every later release must read it."""
    saved = json.loads(VERSION_1.read_text())
    found = answer("evaluate net.csv --remove-from -", input=VERSION_1.read_text())
    assert found["estimate"]["value"] == pytest.approx(saved["after"]["value"])
    assert found["removed_nodes"] == saved["removed_nodes"] != []
    assert found["removed_link_positions"] == saved["removed_link_positions"] != []
    assert not any("saved for" in note for note in found["notes"])


def test_no_key_of_version_1_is_dropped(answer):
    assert json.loads(VERSION_1.read_text()).keys() <= answer("critical net.csv -k 1").keys()


@pytest.mark.parametrize(
    ("line", "key"),
    [
        ("critical net.csv -k 2 --elements links", "after"),
        ("critical net.csv -k 1 --measure largest-component", "after"),
        ("evaluate net.csv --remove b --terminals a --terminals f", "estimate"),
        ("evaluate net.csv --remove b --all-terminal", "estimate"),
    ],
)
def test_a_replay_gives_the_saved_value(answer, line, key):
    saved = answer(f"{line} -o saved.json")
    found = answer("evaluate net.csv --remove-from saved.json")
    assert found["estimate"] == pytest.approx(saved[key])
    assert found["measure"] == saved["measure"]


@pytest.mark.parametrize(("position", "left"), [(6, 0.8), (7, 0.5)])
def test_the_very_parallel_link_is_removed(answer, position, left):
    saved = {"removed_links": [["e", "f"]], "removed_link_positions": [position]}
    Path("saved.json").write_text(json.dumps(saved))
    found = answer("evaluate net.csv --remove-from saved.json --terminals e --terminals f")
    assert found["estimate"]["value"] == pytest.approx(left)


def test_options_add_to_a_replay(run, answer):
    run("critical net.csv -k 1 -o saved.json")
    found = answer(
        "evaluate net.csv --remove-from saved.json --remove a --measure largest-component"
    )
    assert (found["removed_nodes"], found["measure"]) == (["c", "a"], "largest-component")


def test_a_changed_network_is_noted_and_a_wrong_one_refused(run, refusal):
    run("critical topozoo:Abilene -p 0.9 -k 1 -o saved.json")
    replay = "--remove-from saved.json -p"
    assert "saved for" not in run(f"evaluate topozoo:Abilene {replay} 0.9").stderr
    assert "saved for" in run(f"evaluate topozoo:Abilene {replay} 0.8").stderr
    assert "is '" in refusal(f"evaluate topozoo:TataNld {replay} 0.9")
    assert "no node" in refusal(f"evaluate net.csv {replay} 0.9")
    assert "has no effect" in run(f"evaluate topozoo:Abilene {replay} 0.9 --directed").stderr
    run("critical net.csv -k 1 -o saved.json")
    assert "--directed" in refusal(f"evaluate net.csv {replay} 0.9 --directed")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "not JSON"),
        ("[" * 100_000, "not JSON"),
        ("[1]", "removed_nodes"),
        ('{"format_version": 1, "ranking": []}', "removed_nodes"),
        ('{"format_version": 2, "removed_nodes": []}', "version 2"),
        ('{"removed_nodes": "a"}', "list of ids"),
        ('{"removed_links": [["a"]]}', "pair of ids"),
        ('{"removed_links": [["a", "f"]]}', "no link"),
        ('{"removed_links": [["a", "b"]], "removed_link_positions": [0, 1]}', "length"),
        ('{"removed_links": [["e", "f"]], "removed_link_positions": [0]}', "have moved"),
        ('{"removed_nodes": [], "measure": 3}', "measure"),
    ],
    ids=lambda text: text[:40],
)
def test_a_bad_file_is_named(refusal, text, message):
    Path("saved.json").write_text(text)
    error = refusal("evaluate net.csv --remove-from saved.json")
    assert "saved.json" in error
    assert message in error


def test_a_missing_file(refusal):
    assert "gone.json: It cannot be read" in refusal("evaluate net.csv --remove-from gone.json")
