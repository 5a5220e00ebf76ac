"""Tables whose separator, header or ends have to be found from the data."""

import io
import re
import shlex
import zipfile

import numpy as np
import openpyxl
import polars as pl
import pytest

import weakspot

PAIRS = [("11", "12"), ("12", "13"), ("12", "14"), ("14", "11")]


def table(header, row):
    rows = [row.format(u=u, v=v, n=n, w=7 * n + 20) for n, (u, v) in enumerate(PAIRS, start=1)]
    return "\n".join([header, *rows]).lstrip("\n")


def workbook(rows, **options):
    book = openpyxl.Workbook(**options)
    sheet = book.create_sheet()
    for row in rows:
        sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


LAYOUTS = {
    "id first": table("", "{n} {u} {v} 2.5"),
    "id and whole lengths": table("", "{n} {u} {v} {w}"),
    "type between": table("", "{u}\tcable\t{v}"),
    "date first": table("", "2024-01-0{n},{u},{v}"),
    "id and name of each end": table("", "{u}\t9{u}\t{v}\t9{v}\t0.{w}"),
    "unknown words": table("Nummer;Mistä;Mihin", "L{n};{u};{v}"),
    "inlet and outlet": table("Conduit,Inlet Node,Outlet Node", "{n},{u},{v}"),
    "times named like ends": table("u,v,start,end", "{u},{v},{n},{w}"),
    "zones named like ends": table("from_zone,to_zone,Upper Pond,Lower Pond", "1,1,{u},{v}"),
    "hashes": table("id#node_1#node_2#wkt", "{n}#{u}#{v}#LINESTRING(0 {n},1 1)"),
    "double colons": table("", "{u}::{v}::5"),
    "single quotes": table("bus0,bus1,tags", """{u},{v},'"kv"=>"{w}", "name"=>"d'Or"'"""),
    "single quotes and spaces": table("", "'{u}' '{v}' 'old line'"),
    "types": table("line,from,to,rating\nint,int,int,MVA", "{n},{u},{v},{w}"),
    "units": table("from,to,length\n-,-,[m]", "{u},{v},{w}"),
    "no units": table("from,to,length\n,,-", "{u},{v},{w}"),
    "two header rows": table("From,,To,\nBus,Name,Bus,Name", "{u},N{u},{v},N{v}"),
    "notes beside": table("from,to,,,", "{u},{v},,,").replace("13,,,", "13,,,why?") + "\n,,,,end",
    "footnote": table("from,to", "{u},{v}") + "\n\nSource: the survey of 2020",
    "cytoscape": table("SUID,interaction,name", "{w},binds (x),{u} (binds (x)) {v}"),
    "sheet with notes": workbook(
        [["from", "to"], [*PAIRS[0], None, "new"], *PAIRS[1:], [None] * 3 + ["?"]]
    ),
    "sheet with a note close by": workbook([["from", "to"], [*PAIRS[0], "new"], *PAIRS[1:]]),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_ends_are_found(read, links, layout):
    assert [link[:2] for link in links(read(LAYOUTS[layout], probability=1))] == PAIRS


def test_the_choice_is_reported_and_the_first_column_gives_the_ids(read, refusal):
    network = read(LAYOUTS["id first"], probability=1)
    assert network.notes[0].startswith("Took column 2 and column 3 as the ends")
    assert list(network.link_ids) == ["1", "2", "3", "4"]
    assert "no probabilities" in refusal(table("", "{n} {u} {v} 0.0{w}"))


def test_a_radial_feeder_whose_branches_are_numbered_like_its_buses(read, links):
    pairs = [(str(bus - 1 if bus % 7 else bus // 2), str(bus)) for bus in range(2, 34)]
    text = "".join(f"{int(v) - 1} {u} {v} 0.{v} 0.1\n" for u, v in pairs)
    assert [link[:2] for link in links(read(text, probability=1))] == pairs


def test_a_large_table_is_judged_on_a_sample(read):
    ends = np.random.default_rng(1).integers(20_000, size=(60_000, 2))
    text = "".join(f"{n} {u} {v}\n" for n, (u, v) in enumerate(ends))
    assert dict(read(text, probability=1).origin.columns)["source"] == "column 2"


def test_a_commented_heading_over_text_is_no_link(read):
    assert read("#Drug\tGene\nD1\tP1\nD2\tP1", probability=1).nodes == ("D1", "P1", "D2")


def test_nodes_that_are_tuples(read):
    assert read("(0, 0) (0, 1)\n(0, 1) (1, 1)", probability=1).nodes == (
        "(0, 0)",
        "(0, 1)",
        "(1, 1)",
    )


def test_lists_of_equally_many_neighbours_are_no_table(read):
    assert read("0 1 2 3\n1 0 2 3\n2 0 1 3\n3 0 1 2\n4 5\n5 4", probability=1).link_count == 7


def test_commas_in_names(read):
    text = "Ayr,+N1 Bath,+S2 2\nBath,+S2 Cork,+W3 1.5\nCork,+W3 Ayr,+N1 4"
    assert read(text, probability=1).nodes == ("Ayr,+N1", "Bath,+S2", "Cork,+W3")


@pytest.mark.parametrize("row", ["u{u} i{v}", "u{u} i{v} 0.5", "u{u} {v} {n}", "c{n} hub 0.5"])
def test_two_mode_lists_keep_their_first_two_columns(read, row):
    columns = dict(read(table("", row), probability=1).origin.columns)
    assert (columns["source"], columns["target"]) == ("column 1", "column 2")


@pytest.mark.parametrize(
    "text",
    [
        "x a b c\ny b c a\nz c a b\nx a c b".replace("x", "0.5")
        .replace("y", "1.5")
        .replace("z", "2.5"),
        "Alku,Loppu\n"
        + "".join(f"{u},{v}\n" for u, v in zip("ABCDEF", "BCDEFA", strict=True))
        .replace("A", "Ayr")
        .replace("C", "Cork"),
        "a;x,p\nb;y,q",
        table("source,target,gene,partner", "db,db,{u},{v}"),
        "Ayr,town,north,x\nBath,city,south,y\nCork,city,west,z",
        "1 0 1\n0 1 1\n1 1 0\n0 0 1",
    ],
)
def test_a_table_in_doubt_is_refused_with_options_that_work(write, text):
    with pytest.raises(weakspot.InputError) as caught:
        weakspot.read(path := write(text), probability=1)
    offers = re.findall(
        r"--source \S+ --target [\w']+|--(?:first-row|separator) \w+", caught.value.args[0]
    )
    assert offers
    for words in map(shlex.split, offers):
        options = {k[2:].replace("-", "_"): v for k, v in zip(words[::2], words[1::2], strict=True)}
        assert weakspot.read(path, probability=1, **options).node_count


@pytest.mark.parametrize(
    "text",
    [
        "id,x,y\n0,16,12\n1,23,14\n2,12,16",
        "name,city,lat,lon\nA,Ayr,55.4,-4.6\nB,Bath,51.4,-2.4\nC,Ayr,55.5,-4.5",
        "fuel,colour,co2\ncoal,black,0.9\ngas,blue,0.4\nwind,white,0",
        "line_id,From Bus,p\nL1,a,0.9\nL2,b,0.9\nL3,a,0.9",
        "1 55.4 -4.6\n2 51.4 -2.4\n3 55.5 -4.5",
    ],
)
def test_a_table_of_nodes_is_refused(refusal, text):
    assert "one node in each row" in refusal(text, probability=1)


def test_the_coordinates_of_both_ends_are_lines(read):
    ring = read("from_x,from_y,to_x,to_y\n0,0,0,1\n0,1,1,1\n1,1,2,0\n2,0,0,0", probability=1)
    assert (ring.tails.tolist(), ring.heads.tolist()) == ([0, 1, 2, 3], [1, 2, 3, 0])
    text = "road,lat1,lon1,lat2,lon2\nA,60,5,60,6\nB,60,6,61,6\nC,62,6,62,7"
    assert read(text, probability=1).coordinates[:, 1].tolist() == [60, 60, 61, 62, 62]
    assert read("u,v,x0,y0,x1,y1\na,b,0,0,1,1", probability=1).nodes == ("a", "b")


def test_lists_of_neighbours_are_offered_only_where_they_fit(refusal):
    assert "--format adjlist" in refusal("a b\nb c\nc a d\nd a", probability=1)
    assert "layout is unknown" in refusal("bus 1\nbus 2\nline 1 2 0.5", probability=1)


@pytest.mark.parametrize(
    ("separator", "mark"), [("->", "->"), ("tab", "\t"), ("§", "§"), (":", ":")]
)
def test_a_separator_can_be_named(read, separator, mark):
    assert read(f"a,1{mark}b 2", separator=separator, probability=1).nodes == ("a,1", "b 2")


@pytest.mark.parametrize(
    "top",
    [
        "from,to,MTBF (a),MTTR\n,,years,days",
        "from,to,MTBF,MTTR\n,,years,days",
        ",,MTBF,MTTR\nfrom,to,years,days",
    ],
)
def test_a_row_of_units_counts(read, top):
    assert read(f"{top}\na,b,1,5").probabilities[0] == pytest.approx(365 / 370)


def test_a_row_of_unknown_units_is_refused(refusal):
    assert "names no unit" in refusal("from,to,MTBF,MTTR\n,,moons,h\na,b,1,5")


def test_nodes_listed_before_the_links(read):
    network = read("4 2\n0 50 71\n1 62 13\n2 94 85\n3 27 36\n0 1 5\n1 2 6", probability=1)
    assert (network.nodes, network.link_count) == (("0", "1", "2", "3"), 2)


@pytest.mark.parametrize("mark", ["-", "nan", "\\N", "NA"])
def test_a_placeholder_is_no_hub(read, links, mark):
    network = read(f"u,v,p\n1,{mark},0.1\n2,3,0.2\n{mark},4,0.3")
    assert (links(network), network.node_count) == ([("2", "3", 0.2)], 4)
    assert "2 rows with a placeholder" in network.notes[0]


def test_a_word_that_may_be_a_placeholder_gets_a_note(read):
    assert "'nan' as a node" in read("u,v,p\nwg,nan,1\nnan,hh,1").notes[0]


def test_the_named_pair_without_gaps_is_preferred(read):
    text = "Gene A,Gene B,Protein A,Protein B\n1,-,P1,P4\n2,3,P2,P3\n-,2,P5,P2"
    assert read(text, probability=1).link_count == 3


def test_a_column_may_say_that_rows_are_one_way(read):
    text = "link_id,from_node_id,to_node_id,directed\n1,a,b,{0}\n2,b,a,{0}\n3,b,c,{0}"
    assert read(text.format("TRUE"), probability=1).link_count == 2
    assert read(text.format("0"), probability=1).link_count == 3


def test_thousands_marks_follow_the_rest_of_the_table(read):
    assert read("u;v;p;cost\na;b;0,9;1.200").link_costs.tolist() == [1200]
    assert read("u;v;p;cost\na;b;0.9;1.200").link_costs.tolist() == [1.2]
    assert read("u;v;p;cost\na;b;0.9;1,200", link_cost="cost").link_costs.tolist() == [1200]


def test_scores_that_name_their_method(read, refusal):
    text = "#ID(s) interactor A\tID(s) interactor B\tConfidence value(s)\na\tb\t{}\nb\tc\t-"
    scored = text.format("author score:7|intact-miscore:0.56")
    assert "holds scores" in refusal(scored)
    found = read(scored, probability="Confidence value(s)", missing=0.1)
    assert found.probabilities.tolist() == [0.56, 0.1]
    assert "several methods" in refusal(
        text.format("lpr:1|np:2"), probability="Confidence value(s)"
    )


def test_a_matrix_with_a_blank_name(read):
    assert read(",,b,c\n,0,0.5,0\nb,0.5,0,1\nc,0,1,0").nodes == ("(blank)", "b", "c")


def test_a_workbook_that_fails_its_checksum(refusal):
    source, stored = zipfile.ZipFile(io.BytesIO(workbook([["Ayr", "Bath"]]))), io.BytesIO()
    with zipfile.ZipFile(stored, "w") as archive:
        for name in source.namelist():
            archive.writestr(name, source.read(name))
    assert "damaged" in refusal(stored.getvalue().replace(b"Bath", b"Both"), probability=1)


def test_a_stray_cell_that_the_sheet_does_not_declare(refusal):
    rows = [["a", "b"], *[[]] * 7000, [None] * 16_000 + ["x"]]
    assert "beyond the limit" in refusal(workbook(rows, write_only=True))


def test_damaged_parquet_gives_the_error_alone(capfd):
    frame = pl.DataFrame({"u": ["a", "b"] * 4, "v": ["b", "c"] * 4})
    frame.write_parquet(file := io.BytesIO(), compression="uncompressed")
    data, refused = file.getvalue(), 0
    for at in range(4, 120, 3):
        try:
            weakspot.read(io.BytesIO(data[:at] + b"\x7f" + data[at + 1 :]), probability=1)
        except weakspot.InputError:
            refused += 1
    assert refused
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize(
    ("text", "ends"),
    [
        ("Ayr\tAyr Harbour\nAyr\tAyr Moor\nBath\tBath Spa", ("Ayr", "Ayr Harbour")),
        ("from\tto\tp\nAyr\tAyr Harbour\t1\nAyr\tAyr Moor\t1", ("Ayr", "Ayr Harbour")),
        ("Ayr Moor\tAyr\nAyr Quay\tAyr\nAyr Hill\tAyr", ("Ayr Moor", "Ayr")),
        ("Bath A|Ayr A\nCork A|Ayr A\nDeal A|Ayr A", ("Bath A", "Ayr A")),
        ("a b\t0.5\nb c\t0.7", ("a", "b")),
        ("a b\tduct\nb c\tcable\nc d\tduct", ("a", "b")),
        ("1 2\thigh\n2 3\t3\n3 4\thigh\n4 5\t3", ("1", "2")),
        ("a\tb 0.5\nb\tc 0.7", ("a", "b")),
        ("5 6 1 1300000400\n6 7 2 1300000100\n7 8 1 1300000900\n8 9 1 1300000200", ("5", "6")),
        ("".join(f"{n} {n // 2} {1 + n * n % 9}\n" for n in range(2, 20)), ("2", "1")),
        ("id,uplink,kind\n" + "".join(f"{n},1,fibre\n" for n in range(2, 9)), ("2", "1")),
        ("pipe,from_node_,to_node_id\n7,1,2\n8,2,3", ("1", "2")),
        ('from,to,geom\na,b,NULL\nb,c,"LINESTRING (0 0, 1 1)"', ("a", "b")),
        ('from,to,geom\na,b,"POINT (0 0)"\nb,c,"LINESTRING (0 0, 1 1)"', ("a", "b")),
        ('from,to,geom\na,b,"LINESTRING (0 0"\nb,c,"LINESTRING (0 0, 1 1)"', ("a", "b")),
        ('stop,next,geom\na,b,"POINT (0 0)"\nb,c,"LINESTRING (0 0, 1 1)"', ("a", "b")),
    ],
)
def test_plain_tables_keep_their_plain_reading(read, links, text, ends):
    assert links(read(text, probability=1))[0][:2] == ends


@pytest.mark.parametrize("mark", "\t|;")
def test_a_header_settles_the_separator_of_a_node_table(read, write, mark):
    labels = write(f"bus{mark}label\n1{mark}1 north\n2{mark}2 south", "nodes.txt")
    assert read("1,2,1", nodes=labels).labels == ("1 north", "2 south")
