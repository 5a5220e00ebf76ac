"""The benchmarks' downloader, their cases, and the publishing of their tables."""

import hashlib
import lzma
import struct
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from importlib.util import find_spec

import pytest

from benchmarks import __main__ as runner
from benchmarks import download, harness
from benchmarks.conversions import CONVERSIONS

LEMON = b"@nodes\nlabel\tcoords\n0\t(1.5,-2)\n1\t(3,4)\n@edges\n\t\tlabel\n0\t1\t7\n"
PROBLOG = b"line('1','2').\nline('2','3').\nstation('1').\nquery(connected('3')).\n"
TNTP = (
    b"<NUMBER OF ZONES> 1\n<NUMBER OF NODES> 3\n<FIRST THRU NODE> 2\n<NUMBER OF LINKS> 2\n"
    b"<END OF METADATA>\n~ init_node term_node capacity ;\n1 2 9 ;\n3 2 9 ;\n"
)
# No comment, undirected, three nodes; node 0 has the neighbours 1 and 2.
GRAPH_TOOL = "⛾ gt".encode() + struct.pack("<B?Q?QQBBQQ", 1, False, 0, False, 3, 2, 2, 1, 0, 0)
PUBLISHED = {
    "": (b"a b\n", "a b\n"),
    "pairs": (b"# A title\n2 1\n1 2\n3 3\n4\t1\r\n", "1 2\n1 4\n"),
    "metis": (b"3 2\n2\n1 3\n2\n", "1 2\n2 3\n"),
    "graph_tool": (lzma.compress(GRAPH_TOOL), "0 1\n0 2\n"),
    "tntp": (TNTP, "source,target\n3,2\n"),
    "lemon_links": (LEMON, "id,source,target\n7,0,1\n"),
    "lemon_nodes": (LEMON, "id,x,y\n0,1.5,-2\n1,3,4\n"),
    "problog_links": (PROBLOG, "source,target,p,p_upgraded\n1,2,0.4,0.875\n2,3,0.4,0.875\n"),
    "problog_nodes": (PROBLOG, "id,supply,demand\n1,1,0\n2,0,0\n3,0,1\n"),
}


@pytest.fixture
def server(tmp_path):
    """The address of a server on loopback, which has a file for each conversion."""
    commit = tmp_path / "served" / "owner" / "name" / "c0ffee"
    commit.mkdir(parents=True)
    for conversion, (content, _) in PUBLISHED.items():
        (commit / f"a file {conversion}").write_bytes(content)
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path / "served")
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as serving:
        threading.Thread(target=serving.serve_forever, args=(0.01,)).start()
        yield f"http://127.0.0.1:{serving.server_port}"
        serving.shutdown()


def origin(conversion, **changes):
    return {
        "file": f"kind/{conversion}.txt",
        "repository": "owner/name",
        "commit": "c0ffee",
        "path": f"a file {conversion}",
        "conversion": conversion,
        "sha256": hashlib.sha256(PUBLISHED[conversion][1].encode()).hexdigest(),
    } | changes


def test_one_command_downloads_and_converts(server, tmp_path, monkeypatch):
    monkeypatch.setenv("WEAKSPOT_DATA", str(tmp_path / "networks"))
    monkeypatch.setattr(harness, "table", lambda name: list(map(origin, ["", *CONVERSIONS])))
    download.main(["--server", server])
    for conversion, (_, text) in PUBLISHED.items():
        assert harness.network_file(f"kind/{conversion}.txt").read_text() == text


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"sha256": "0"}, "checksum"),
        ({"commit": "other"}, "404"),
        ({"conversion": "graph_tool"}, "format"),
    ],
)
def test_a_wrong_file_is_not_saved_and_the_others_are(server, tmp_path, changes, cause):
    [fault] = download.download([origin("") | changes, origin("pairs")], tmp_path, server)
    assert cause in fault
    assert [path.name for path in (tmp_path / "kind").iterdir()] == ["pairs.txt"]


def test_a_right_file_is_kept_and_a_damaged_one_is_replaced(server, tmp_path):
    assert not download.download([origin("")], tmp_path, server)
    assert not download.download([origin("", commit="other")], tmp_path, server)
    (tmp_path / "kind" / ".txt").write_text("a")
    assert not download.download([origin("")], tmp_path, server)
    assert (tmp_path / "kind" / ".txt").read_text() == "a b\n"


def test_every_file_of_a_case_has_an_origin():
    origins = harness.table("origins")
    tables = (path.stem for path in (harness.ROOT / "benchmarks" / "cases").glob("*.csv"))
    cases = [case for name in tables for case in harness.table(name)]
    named = {case.get(column) for case in cases for column in ("file", "costs")} - {None, ""}
    assert named == {each["file"] for each in origins}
    assert {each["conversion"] for each in origins} == {"", *CONVERSIONS}


def test_each_table_of_the_manual_has_a_benchmark_that_replaces_only_it():
    assert all(find_spec(f"benchmarks.{name}") for name in runner.names())
    page = "<!-- a -->\nold\n<!-- end -->\ntext\n<!-- b -->\nold\n<!-- end -->\n"
    assert runner.published(page, "a", "\\1 new\n") == page.replace("old\n", "\n\\1 new\n\n", 1)
