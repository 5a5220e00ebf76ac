import ast
import re
from pathlib import Path

import pytest
from click.testing import CliRunner

import weakspot
from weakspot import spelling
from weakspot.cli.commands import app

SOURCE = Path(weakspot.__file__).parent
LIBRARY = [path for path in SOURCE.rglob("*.py") if "cli" not in path.relative_to(SOURCE).parts]
OPTIONS = {flag: o for c in app.commands.values() for o in c.params for flag in o.opts}


def marks(tree):
    calls = (node for node in ast.walk(tree) if isinstance(node, ast.Call))
    return [call for call in calls if getattr(call.func, "id", "") in ("option", "switch")]


def test_every_marked_option_exists_and_is_of_its_kind():
    calls = [call for path in LIBRARY for call in marks(ast.parse(path.read_text()))]
    named = [call for call in calls if isinstance(call.args[0], ast.Constant)]
    assert len(named) > 200
    for call in named:
        assert OPTIONS[call.args[0].value].is_flag == (call.func.id == "switch"), ast.unparse(call)


def test_no_message_names_an_option_without_marking_it():
    flag, bare = re.compile(r"(?<![^\s(])(--[a-z]|-[kp]\b)"), []
    for path in set(LIBRARY) - {SOURCE / "spelling.py"}:
        tree = ast.parse(path.read_text())
        allowed = {call.args[0] for call in marks(tree)}
        allowed |= {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
        allowed |= {node.value for node in ast.walk(tree) if getattr(node, "arg", "") == "alias"}
        texts = (node for node in ast.walk(tree) if isinstance(node, ast.Constant))
        bare += [
            f"{path.name}:{text.lineno}"
            for text in texts
            if text not in allowed and isinstance(text.value, str) and flag.search(text.value)
        ]
    assert bare == []


def test_no_constant_fixes_the_spelling_when_its_module_is_imported():
    for path in LIBRARY:
        tree = ast.parse(path.read_text())
        bodies = (f.body for f in ast.walk(tree) if isinstance(f, ast.FunctionDef))
        inside = {call for body in bodies for statement in body for call in marks(statement)}
        assert set(marks(tree)) == inside, path.name


def test_a_users_text_is_left_alone():
    network = weakspot.read([("a", "b")], probability=1)
    with spelling.flags(False), pytest.raises(weakspot.InputError, match="'x --seed 1'"):
        weakspot.evaluate(network, remove=["x --seed 1"])


def test_an_error_and_a_note_name_options_as_their_reader_would(tmp_path):
    path = tmp_path / "links.csv"
    path.write_text("source,target\na,b\n")
    with spelling.flags(False):
        with pytest.raises(weakspot.InputError, match=r"as in probability=0\.9\."):
            weakspot.evaluate(path)
        assert "as in probability=0.9." in weakspot.info(path).notes[-1]
        for command in ("evaluate", "info"):
            assert "as in -p 0.9." in CliRunner().invoke(app, [command, str(path)]).stderr


@pytest.mark.parametrize("command", [c for c in app.commands.values() if c.name != "warmup"])
def test_every_flag_is_spelled_as_its_keyword(command):
    for option in command.params:
        if option.name != "explain":
            assert spelling.keyword_of(option.opts[0]) == option.name
