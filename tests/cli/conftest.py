import json
import shlex
from pathlib import Path

import pytest
from click.testing import CliRunner

from weakspot.cli.commands import app

# Two triangles that meet at c, and a tail of two parallel links.
BOWTIE = """source,target,p
a,b,0.9
a,c,0.8
b,c,0.7
c,d,0.9
c,e,0.6
d,e,0.9
e,f,0.5
e,f,0.8
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """An empty working folder, but for net.csv."""
    monkeypatch.chdir(tmp_path)
    Path("net.csv").write_text(BOWTIE)
    return tmp_path


@pytest.fixture
def run():
    """Run a command line in this process, and check its exit status."""

    def invoke(line, status=0, **settings):
        words = shlex.split(line) if isinstance(line, str) else line
        outcome = CliRunner().invoke(app, words, prog_name="weakspot", **settings)
        assert outcome.exit_code == status, outcome.stderr
        assert "Traceback" not in outcome.stderr
        return outcome

    return invoke


@pytest.fixture
def answer(run):
    """Run a command line with --json, and return what a strict parser makes of it."""

    def invoke(line, **settings):
        return json.loads(run(f"{line} --json", **settings).stdout, parse_constant=pytest.fail)

    return invoke


@pytest.fixture
def refusal(run):
    """Run a command line that is bad input, and return the message."""

    def invoke(line, **settings):
        outcome = run(line, status=2, **settings)
        assert outcome.stdout == ""
        return outcome.stderr

    return invoke
