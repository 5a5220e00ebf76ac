"""What only a real process shows: signals, pipes, encodings, terminals and imports."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses signals and pseudo-terminals")

PROGRAM = [sys.executable, "-m", "weakspot"]


def finish(line, **settings):
    settings = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **settings}
    return subprocess.run([*PROGRAM, *line.split()], text=True, timeout=300, **settings)


def test_the_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "weakspot", "critical", "--help"]
    outcome = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in outcome.stderr.splitlines()}
    assert "click" in imported
    assert not imported & {"numpy", "numba", "rich", "polars", "scipy", "networkx"}


def test_standard_input_in_an_ascii_locale():
    ascii_only = {**os.environ, "PYTHONIOENCODING": "ascii"}
    outcome = finish("info -", input="Zürich,Genève,0.9\n", env=ascii_only, encoding="utf-8")
    assert (outcome.returncode, outcome.stderr.count("Error")) == (0, 0)
    assert r"Z\xfcrich" in outcome.stdout


def test_a_redirected_input_is_not_overwritten():
    with Path("net.csv").open() as stream:
        outcome = finish("info - -o net.csv", stdin=stream)
    assert outcome.returncode == 2
    assert "an input" in outcome.stderr


def test_a_closed_pipe_is_quiet_and_files_are_still_written():
    reader, writer = os.pipe()
    os.close(reader)
    outcome = finish("info topozoo:Abilene -p 0.9 -o out.json", stdout=writer)
    os.close(writer)
    said = [line for line in outcome.stderr.splitlines() if not line.startswith("Note: ")]
    assert (outcome.returncode, said) == (0, ["Wrote out.json"])


def test_ctrl_c_on_a_terminal_gives_the_best_so_far():
    screen, terminal = os.openpty()
    line = "critical topozoo:TataNld -p 0.9 -k 5 --time-limit 600 --json -o out.json"
    with subprocess.Popen(
        [*PROGRAM, *line.split()],
        stdout=subprocess.PIPE,
        stderr=terminal,
        env={**os.environ, "TERM": "xterm"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(terminal)
        try:
            shown = b""
            while b"Searching" not in shown:
                shown += os.read(screen, 4096)
            process.send_signal(signal.SIGINT)
            shown += rest_of(screen)
            printed = process.communicate(timeout=120)[0]
        finally:
            process.kill()
            os.close(screen)
    assert process.returncode == 130
    assert json.loads(printed) == json.loads(Path("out.json").read_text())
    assert json.loads(printed)["interrupted"]
    assert len(json.loads(printed)["removed_nodes"]) == 5
    assert b"Traceback" not in shown
    assert shown.rfind(b"\x1b[?25h") > shown.rfind(b"\x1b[?25l"), "the cursor stays hidden"


def script(code):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=300)


@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_a_signal_during_a_write_leaves_only_the_old_file(name):
    outcome = script(f"""
import pathlib, signal
from weakspot.report.files import write_atomically
signal.signal(signal.{name}, signal.SIG_DFL)
write_atomically(pathlib.Path("net.csv"), map(signal.raise_signal, [signal.{name}]))
""")
    assert outcome.returncode == -getattr(signal, name)
    assert [path.name for path in Path().iterdir()] == ["net.csv"]
    assert Path("net.csv").read_text().startswith("source")


@pytest.mark.parametrize("module", ["click", "numpy._core._multiarray_umath"])
def test_ctrl_c_during_an_import_prints_no_traceback(module):
    outcome = script(f"""
import signal, sys
from weakspot.cli import main

class Finder:
    def find_spec(name, *rest):
        if name == {module!r}:
            try:
                signal.raise_signal(signal.SIGINT)
            except KeyboardInterrupt:
                raise ImportError("as extension modules do") from None

signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Finder)
sys.argv[1:] = "critical net.csv -k 1".split()
main()
""")
    assert outcome.returncode == 130
    assert outcome.stderr.strip() in ("", "Interrupted.")


def test_ctrl_c_in_a_call_from_polars_does_not_make_it_panic():
    outcome = script("""
import signal, sys
import numpy.lib
from weakspot.cli import main

class Version(numpy.lib.NumpyVersion):
    def __init__(self, text):
        if sys._getframe(1).f_globals["__name__"].startswith("polars"):
            signal.raise_signal(signal.SIGINT)
        super().__init__(text)

signal.signal(signal.SIGINT, signal.default_int_handler)
numpy.lib.NumpyVersion = Version
sys.argv[1:] = "critical net.csv -k 1".split()
main()
""")
    if outcome.returncode == 0:
        pytest.skip("this Polars does not ask for NumPy's version")
    assert outcome.returncode == 130
    # Ctrl-C is held back during imports, so it may arrive once there is a result to print.
    assert all(line.startswith(("Interrupted.", "Note: ")) for line in outcome.stderr.splitlines())


@pytest.mark.parametrize("place", ["polars.io.scan_options.cast_options", "click.parser"])
def test_ctrl_c_in_a_library_that_would_misreport_it(place):
    outcome = script(f"""
import signal, sys
import polars
from weakspot.cli import main

def watch(frame, event, _):
    is_there = frame.f_globals.get("__name__") == {place!r}
    if event == "call" and is_there and frame.f_code.co_name in ("_default", "parse_args"):
        sys.setprofile(None)
        signal.getsignal(signal.SIGINT)(signal.SIGINT, frame)

import weakspot.cli.commands
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.argv[1:] = "critical net.csv -k 1".split()
sys.setprofile(watch)
main()
""")
    assert outcome.returncode == 130
    assert all(line.startswith(("Interrupted.", "Note: ")) for line in outcome.stderr.splitlines())


def rest_of(screen):
    """Read a pseudo-terminal until its process has ended."""
    shown = b""
    try:
        while more := os.read(screen, 4096):
            shown += more
    except OSError:
        pass
    return shown
