import gzip
import io

import openpyxl
import pytest

from weakspot.io.source import limits


@pytest.mark.parametrize(
    "text",
    [
        "1000000000 2\n0 1\n1 2",
        "1000000000\n0: 1\n1: 0",
        "%%MatrixMarket matrix coordinate pattern general\n1000000000 1000000000 1\n1 2",
        "p edge 1000000000 1\ne 1 2",
        "*Vertices 1000000000\n*Edges\n1 2",
        "<NUMBER OF NODES> 1000000000\n1 2 1 ;",
    ],
)
def test_a_header_that_claims_a_billion_nodes(refusal, text):
    assert "claims 1,000,000,000 nodes" in refusal(text, probability=1)


@pytest.mark.parametrize(
    "text", ["[" * 100_000, "graph [ " + "a [ " * 100_000, "<graphml>" + "<a>" * 100_000]
)
def test_deep_nesting(refusal, text):
    assert "nest" in refusal(text)


@pytest.mark.parametrize("value", ['"text"', 'SYSTEM "secret.txt"'])
def test_entities_are_never_expanded(refusal, write, value):
    write("secret", "secret.txt")
    graph = '<graphml><graph><node id="a"><data key="label">&e;</data></node></graph></graphml>'
    assert "entity 'e'" in refusal(f"<!DOCTYPE graphml [<!ENTITY e {value}>]>{graph}")


def test_a_plain_doctype_is_harmless(read):
    graph = '<graphml><graph><edge source="a" target="b"/></graph></graphml>'
    assert read(f'<!DOCTYPE graphml SYSTEM "graphml.dtd">{graph}', probability=1).link_count == 1


def test_a_file_that_unpacks_beyond_reason(refusal, monkeypatch):
    monkeypatch.setattr(limits, "FREE_EXPANSION", 1 << 20)
    assert "unpacks to more than 1 MB" in refusal(gzip.compress(b"a b\n" * (1 << 19)))


def test_a_file_that_is_too_large(refusal, monkeypatch):
    monkeypatch.setattr(limits, "MOST_BYTES", 10)
    assert "larger than the limit" in refusal("a b 0.9\nb c 0.9")


def test_a_sheet_with_a_cell_in_its_far_corner(refusal):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = "x"
    book.save(file := io.BytesIO())
    assert "reaches to XFD1048576" in refusal(file.getvalue())
