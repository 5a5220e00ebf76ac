import math

import pytest


@pytest.mark.parametrize(
    ("columns", "cells", "options", "expected"),
    [
        ("p", "1", {}, 1),
        ("p", "0", {}, 0),
        ("Availability (%)", "99.9", {}, 0.999),
        ("reliability", "99.5", {}, 0.995),
        ("p", "20", {"scale": 100}, 0.2),
        ("combined_score", "150", {}, 0.15),
        ("combined_score", "0.15", {}, 0.15),
        ("textmining,combined_score", "42,150", {"probability": "textmining"}, 0.042),
        ("failure_probability", "0.01", {}, 0.99),
        ("Unavailability %", "0.5", {}, 0.995),
        ("risk", "0.25", {"failure_probability": "risk"}, 0.75),
        ("x", "1", {"failure_probability": "1%"}, 0.99),
        ("MTBF,MTTR", "990,10", {}, 0.99),
        ("MTBF (years),mttr_days", "1,5", {}, 365 / 370),
        ("life", "990", {"mtbf": "life", "mttr": 10}, 0.99),
        ("Perm OutRate,Duration", "0.24,16", {}, 8760 / (8760 + 0.24 * 16)),
        ("failures per month,repair time (min)", "2,30", {}, 365 / 365.5),
        ("etx", "4", {}, 0.25),
        ("length", "200", {"failure_per_km": 0.001}, math.exp(-0.2)),
        ("span_m", "500", {"failure_per_km": 0.1, "length": "span_m"}, math.exp(-0.05)),
        ("km", "100", {"failure_per_km": 0.01, "mttr": 12}, 8760 / 8772),
        ("Failure rate (1/km/yr),length,mttr", "0.01,100,12", {}, 8760 / 8772),
        ("weight", "0.3", {"probability": "Weight"}, 0.3),
        ("p", "nonsense", {"probability": "99.9%"}, 0.999),
        ("p", "NA", {"missing": 0.5}, 0.5),
    ],
)
def test_probabilities_as_people_hold_them(read, columns, cells, options, expected):
    network = read(f"source,target,{columns}\na,b,{cells}", **options)
    assert network.probabilities.tolist() == [pytest.approx(expected, abs=1e-14)]


def test_lengths_from_coordinates(read, write):
    nodes = write("id,lon,lat\nequator,10,0\npole,77,90", "nodes.csv")
    network = read("u,v\nequator,pole", nodes=nodes, failure_per_km=1e-4)
    assert network.probabilities[0] == pytest.approx(math.exp(-1), rel=1e-3)


def test_an_unnamed_column_is_taken(read):
    network = read("a b 1\nb c 0")
    assert (network.probabilities.tolist(), network.notes) == ([1, 0], ())
    assert network.origin.probabilities == "taken from column 3"


@pytest.mark.parametrize(
    ("text", "options", "parts"),
    [
        ("a b\nb c", {}, ["-p 0.9"]),
        ("u,v,weight\na,b,0.5", {}, ["'weight'", "-p weight"]),
        ("u,v,cost\na,b,0.5", {}, ["-p cost"]),
        ("u,v,length\na,b,0.5", {}, ["--failure-per-km RATE --length length"]),
        ("u,v,P (MW)\na,b,0.5", {}, ["no probabilities"]),
        ("a b 17\nb c 40", {}, ["-p 'column 3' --scale 100"]),
        ("u,v,p\na,b,0.9\nb,c,1.5", {}, ["Line 3", "'1.5'"]),
        ("u,v,availability\na,b,0.9\nb,c,95", {}, ["Line 3", "'95'"]),
        ("u,v,p\na,b,-0.1", {}, ["Line 2", "'-0.1'"]),
        ("a b 0.9\nb c 1.5\nc d 0.3", {}, ["Line 2", "'1.5'"]),
        ("a b high\nb c 0.5\nc d 0.3", {}, ["Line 1", "'high'"]),
        ("u,v,p\na,b,\nb,c,nan\nc,d,1", {}, ["2 links", "'a' to 'b' (line 2)", "--missing"]),
        ("a b\nb c 0.5\nc d 0.5", {}, ["1 link", "--missing"]),
        ("u,v,p,availability\na,b,1,1", {}, ["Several columns"]),
        ("a b", {"probability": 90}, ["write 90%"]),
        ("a b", {"probability": math.nan}, ["from 0 to 1"]),
        ("a b", {"probability": "avail"}, ["no column or attribute 'avail'"]),
        ("a b", {"probability": 1, "mtbf": 3}, ["Give one"]),
        ("a b", {"probability": 1, "mttr": 3}, ["--mttr does not apply"]),
        ("a b", {"mtbf": 3}, ["--mttr"]),
        ("a b", {"mttr": 3}, ["--mtbf"]),
        ("a b", {"failure_per_km": 0.1}, ["--length"]),
        ("u,v,mtbf,mttr\na,b,-1,2", {}, ["Line 2", "negative"]),
        ("u,v,etx\na,b,0.5", {}, ["at least 1"]),
    ],
)
def test_refusals_name_the_cause_and_the_remedy(refusal, text, options, parts):
    message = refusal(text, **options)
    assert [part for part in parts if part not in message] == []
