import bz2
import csv
import gzip
import io
import lzma
import sys
import zipfile

import openpyxl
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import weakspot

CLEAN = "source,target,p\nZürich,b,0.9\nb,c,0.999\nc,Zürich,0.5\n"
LINKS = [("Zürich", "b", 0.9), ("b", "c", 0.999), ("c", "Zürich", 0.5)]
BODY = CLEAN.partition("\n")[2]


def zipped(text):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("README.txt", "About")
        archive.writestr("links.csv", text)
    return packed.getvalue()


SPELLINGS = {
    "clean": CLEAN,
    "no header": BODY,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 with no mark": CLEAN.encode("utf-16-be"),
    "windows-1252": CLEAN.encode("cp1252"),
    "two encodings": CLEAN.encode().replace("ü".encode(), b"\xfc", 1),
    "cr": CLEAN.replace("\n", "\r"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "decimal comma": BODY.replace(",", ";").replace(".", ","),
    "decimal comma and spaces": BODY.replace(",", " ").replace(".", ","),
    "quoted decimal comma": 'u,v,p\nZürich,b,"0,9"\nb,c,"0,999"\nc,Zürich,"0,5"',
    "percent": "Zürich,b,90%\nb,c,99.9%\nc,Zürich,50 %",
    "blank rows": "\n\n" + CLEAN.replace("\n", "\n,,\n \n"),
    "title": "Links of our backbone, 2024\n\n" + CLEAN,
    "title of a sheet": "Backbone,,\nExported:,2024-01-01,\n,,\n" + CLEAN,
    "title and no header": "Backbone\n" + BODY,
    "title over spaces": "The links of our backbone\n" + BODY.replace(",", " "),
    "upper case": "SOURCE,Target,P\n" + BODY,
    "other names": "From Bus,To Bus,Availability\n" + BODY,
    "other order": "p,to,from\n0.9,b,Zürich\n0.999,c,b\n0.5,Zürich,c",
    "unknown names": "left side,other,p\n" + BODY,
    "letters": "a,b,p\n" + BODY,
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "markdown": "| u | v | p |\n|---|---|---|\n|Zürich|b|0.9|\n|b|c|0.999|\n|c|Zürich|0.5|",
    "padding": CLEAN.replace(",", " , "),
    "lined up": "Zürich\tb\t0.9\nb\t\tc\t0.999\n c   Zürich 0.5 # spare",
    "comments": "# made by hand, twice\n% also\n" + CLEAN + "# the end\n",
    "commented header": "# from to p\n" + BODY.replace(",", "\t"),
    "separator hint": "sep=;\n" + CLEAN.replace(",", ";"),
    "all quoted": '"u","v","p"\n"Zürich","b","0.9"\n"b","c","0.999"\n"c","Zürich","0.5"',
    "note of two lines": 'u,v,p,note\nZürich,b,0.9,"x,\n\n""y"""\nb,c,0.999,5" pipe\nc,Zürich,0.5,',
    "pandas index": ",0,1,2\n0,Zürich,b,0.9\n1,b,c,0.999\n2,c,Zürich,0.5",
    "r row names": '"u" "v" "p"\n"1" "Zürich" "b" 0.9\n"2" "b" "c" 0.999\n"3" "c" "Zürich" 0.5',
    "margin": "".join(f",,{line},\n" for line in CLEAN.splitlines()),
    "repeated header": CLEAN.replace("b,c", "source,target,p\nb,c"),
    "total": CLEAN + "Total,,2.399\n",
    "counts": "3 3\n" + BODY.replace(",", " "),
    "single quotes": "'Zürich','b',0.9\n'b','c',0.999\n'c','Zürich',0.5",
    "tuples": "('Zürich', 'b', 0.9),\n('b', 'c', 0.999),\n('c', 'Zürich', 0.5)",
    "arrows": "Zürich -- b 0.9\nb -- c 0.999\nc -- Zürich 0.5",
    "qualified names": "#Row\tGene Interactor A\tGene Interactor B\tConfidence\n"
    + "".join(f"7\t{u}\t{v}\t{p}\n" for u, v, p in LINKS),
    "gzip": gzip.compress(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
    "zip": zipped(CLEAN),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_gives_the_clean_result(read, links, spelling):
    assert links(read(SPELLINGS[spelling])) == LINKS


def test_standard_input_may_be_gzipped(monkeypatch, links):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(SPELLINGS["gzip"])))
    assert links(weakspot.read("-")) == LINKS


@pytest.mark.parametrize("separator", [",", ";", "\t"])
@pytest.mark.parametrize("header", [[], ["source", "target", "p"]])
@pytest.mark.parametrize(
    "names",
    [
        ["NA", "null", "007", "7", "1e3"],
        ["#1", "Pump #2", "C#", "#python", "%a"],
        ["New York", "Los Angeles", "Bus 1", "Bus 2", "St. Mary's"],
        ["http://a.org/#x", "https://b.org/?q=1&r=2", "10.0.0.1:80", "fe80::1", "a|b"],
    ],
)
def test_names_stay_as_typed(read, links, names, header, separator):
    ring = [(u, v, 0.9) for u, v in zip(names, names[1:] + names[:1], strict=True)]
    text = "\n".join(separator.join(map(str, row)) for row in [header, *ring])
    assert links(read(text)) == ring


@pytest.mark.parametrize(
    "text",
    [
        "a b\nb c",
        "a,b\nc,d",
        "c,d\na,b",
        "n1,n2\nn3,n4",
        "node1 node2\nnode2 node3",
        "router1,router2\nrouter3,router4",
        "x,source\nsource,sink",
        "0 1\n1 2",
        "1 2\n2 3\n3 1",
        "Bus 1,Bus 2\nBus 2,Bus 3",
        "#a #b\n#b #c",
        "x y",
    ],
)
def test_a_first_link_is_not_taken_for_a_header(read, text):
    assert read(text, probability=1).link_count == len(text.splitlines())


@pytest.mark.parametrize("header", ["u v", "node1 node2", "Gene_A Gene_B", "from to", "#src dst"])
def test_a_header_needs_no_probability_column(read, header):
    assert read(f"{header}\na b\nb c", probability=1).nodes == ("a", "b", "c")


def test_a_first_row_in_doubt_gets_a_note_and_an_option(read):
    text = "plant,customer\na,b\nb,c"
    assert "--first-row header" in read(text, probability=1).notes[0]
    assert read(text, probability=1, first_row="header").link_count == 2
    assert read(text, probability=1, source="plant").link_count == 2


def test_a_line_of_counts_adds_isolated_nodes(read):
    assert read("5 2\n0 1\n1 2", probability=1).nodes == ("0", "1", "2", "3", "4")
    assert read("5 2\n0 1\n1 2", probability=1, first_row="link").link_count == 3
    assert read("4\n1 2 0.5\n2 3 0.5").nodes == ("1", "2", "3", "4")


def test_a_commented_out_link_is_skipped(read):
    network = read("a,b,0.9\n#a,c,0.9\nb,c,0.9")
    assert network.link_count == 2
    assert "commented out" in network.origin.remarks[0]


def test_names_with_spaces_in_a_spaced_table(read):
    assert read('"New York" Boston 0.9\nBoston "a b c" 0.8').nodes == (
        "New York",
        "Boston",
        "a b c",
    )
    assert read("New York   Boston  0.9\nBoston     Lyon    0.8").nodes[0] == "New York"


def test_end_columns_by_name_or_number(read, links):
    text = "x,y,alpha,beta,p\n1,2,a,b,0.5"
    assert links(read(text, source="ALPHA", target=4)) == [("a", "b", 0.5)]


def test_konect_sides_and_weights(read, refusal):
    assert read("% bip unweighted\n1 1\n1 2", probability=1).nodes == ("L1", "R1", "R2")
    assert "-p weight" in refusal("% sym posweighted\n% 2 3 3\n1 2 0.5\n2 3 0.25")


@pytest.mark.parametrize("slip", ["berlin", "Berlin."])
def test_names_that_look_alike_get_a_note(read, slip):
    assert "look alike" in read(f"u,v,p\nBerlin,b,1\n{slip},b,1").notes[0]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("", {}, "empty"),
        ("source,target,p\n", {}, "no rows"),
        ("a\nb\nc", {}, "two ends"),
        ("u,v,p\n\na,b,0.9\nc,,0.9", {}, "Line 4"),
        ("u,v,p\na,b,0,9", {}, "Line 2"),
        ("a,b,0,9\nb,c,0,8", {}, "no probabilities"),
        ("a b 0.9\nNew York b 0.9\nb c 0.9", {"probability": 1}, "Line 2"),
        ("a b\nNew York b\nb c", {"probability": 1}, "Line 2"),
        ('u,v,p\na,"b,0.9\nb,c,0.9', {}, "Line 2: a quote"),
        ("a-b 0.9\nb-c 0.8", {"probability": 1}, "one node in each row"),
        ("Id,Label,size\n1,a,3", {"probability": 1}, "one node in each row"),
        ("a " * 20_000, {}, "limit is 16,384"),
        (CLEAN, {"source": "sorce"}, "Did you mean 'source'"),
        (CLEAN, {"sheet": "links"}, "--sheet does not apply"),
        (CLEAN, {"format": "doc"}, "no format 'doc'"),
        (CLEAN, {"ignore": ["colour"]}, "no column or attribute 'colour'"),
        (CLEAN, {"drop_closed": True}, "--drop-closed does not apply"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", {}, "not text"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-12], {}, "damaged"),
        ("<!DOCTYPE html>\n<html></html>", {}, "web page"),
        ("digraph G {\n a -> b\n}", {}, "Graphviz"),
    ],
)
def test_refusals_name_the_cause(refusal, text, options, message):
    assert message in refusal(text, **options)


def test_a_missing_file_suggests_its_neighbour(write):
    path = write(CLEAN, "links.csv")
    with pytest.raises(weakspot.InputError, match=r"Did you mean 'links\.csv'"):
        weakspot.read(path.with_name("link.csv"))


def test_another_code_page(read):
    assert read("Łódź,b,1".encode("cp1250"), encoding="cp1250").nodes[0] == "Łódź"


def test_a_workbook(tmp_path, links):
    book = openpyxl.Workbook()
    book.active.append(["About this file", "nothing"])
    sheet = book.create_sheet("Links")
    sheet["B2"] = "Backbone"
    for row in [["From", "To", "Availability"], [7, "007", 0.99999999995], [7, "NA", "90%"]]:
        sheet.append([None, *row])
    book.create_sheet("Old").append(["a", "b", 2])
    book.save(path := tmp_path / "book.dat")
    assert links(weakspot.read(path)) == [("7", "007", 0.99999999995), ("7", "NA", 0.9)]
    assert links(weakspot.read(path, sheet="old", probability=1)) == [("a", "b", 1)]
    with pytest.raises(weakspot.InputError, match="Row 4: 'To' is '007'"):
        weakspot.read(path, source="From", target="Availability", probability="To")


def test_parquet(tmp_path, links):
    pl.DataFrame({"src": [1, 2], "dst": [2, 30], "p": [0.5, 1]}).write_parquet(tmp_path / "x")
    assert links(weakspot.read(tmp_path / "x")) == [("1", "2", 0.5), ("2", "30", 1)]


NAMES = st.text(' ,;"#%|.aB1é', min_size=1, max_size=5).map(str.strip).filter(bool)


@given(
    st.lists(st.tuples(NAMES, NAMES, st.floats(0, 1)), min_size=1, max_size=8),
    st.sampled_from(",;\t"),
)
def test_what_the_csv_module_writes_is_read_back(links, rows, separator):
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows([("source", "target", "p"), *rows])
    network = weakspot.read(io.StringIO(text.getvalue()), repeats="parallel")
    assert links(network) == [(u, v, round(p, 12)) for u, v, p in rows if u != v]


def test_a_leading_column_of_times_is_not_taken_for_nodes(read):
    pairs = [(u, v) for u in range(1500, 1512) for v in range(u + 1, 1512)]
    text = "".join(f"{20 * (row // 3)}\t{u}\t{v}\n" for row, (u, v) in enumerate(pairs))
    assert read(text, probability=1).node_count == 12
    assert read(text, source=1, target=2, probability=1).node_count == 22 + 11


def test_ratings_that_are_also_item_numbers_are_not_taken_for_nodes(read):
    text = "".join(f"u{row // 4} {row % 30} {row % 5}\n" for row in range(60))
    assert read(text, probability=1).node_count == 15 + 30


@pytest.mark.parametrize(
    ("text", "nodes"),
    [("a:b,c\nb:a\nc:a", ["a", "b", "c"]), ("GO:1 GO:2\nGO:2", ["GO:1", "GO:2"])],
)
def test_a_colon_without_a_space_in_an_adjacency_list(read, text, nodes):
    assert list(read(text, format="adjlist", probability=1).nodes) == nodes
