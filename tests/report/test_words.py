import pytest
from hypothesis import given
from hypothesis import strategies as st
from rich.cells import cell_len

from weakspot import Estimate
from weakspot.report import words
from weakspot.report.blocks import Column, Paragraph, SummaryTable
from weakspot.report.text import as_lines, as_text


def read(text):
    return float(text.replace(",", "").rstrip("%"))


@given(st.floats(1e-12, 1 - 1e-12))
def test_a_percentage_keeps_its_distance_from_both_ends(fraction):
    shown = read(words.percent(fraction)) / 100
    assert shown == pytest.approx(fraction, rel=0.06)
    assert 1 - shown == pytest.approx(1 - fraction, rel=0.06, abs=0)


@given(st.floats(1e-3, 1e12), st.floats(1e-11, 0.5), st.booleans())
def test_an_interval_never_looks_exact(value, spread, as_share):
    found = Estimate(value=value, low=value * (1 - spread), high=value * (1 + spread))
    middle, low, high = map(read, words.figures(found, 2 * value if as_share else None))
    assert low < high
    assert low <= middle <= high


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0, "0"),
        (100, "100"),
        (0.1 + 0.2, "0.3"),
        (0.99999, "0.99999"),
        (5e11 + 0.5, "500,000,000,000"),
    ],
)
def test_numbers(value, text):
    assert words.number(value) == text


def test_trust_names_the_kind_and_the_confidence():
    proven = Estimate(value=5, low=4.5, high=5.5, confidence=0.999, proven=True)
    assert words.trust(proven) == "proven, 99.9% interval 4.5 to 5.5"
    assert words.trust(Estimate.exactly(5)) == "exact"


def test_a_figure_that_the_sample_cannot_support_is_a_bound():
    loose = Estimate(value=0.002, low=0, high=0.5, samples=100)
    assert (words.figure(loose), words.figure(loose, 10)) == ("at most 0.5", "at most 5.0%")


def test_a_listing_never_ends_in_one_more():
    assert words.listing(list("abc"), 2) == "a, b and c"
    assert words.listing(list("abcd"), 2) == "a, b and 2 more"
    assert words.listing([]) == ""


ANY_CHARACTER = (st.integers(0, 200) | st.integers(0, 0xFFFF)).map(chr)


@given(st.lists(st.lists(ANY_CHARACTER).map("".join), min_size=1, max_size=3))
def test_no_text_brings_a_control_character(cells):
    text = as_text(
        [Paragraph(cells[0]), SummaryTable([Column(cells[0], cells)], cells[0], cells[0])]
    )
    assert not any(ord(sign) < 32 or 127 <= ord(sign) < 160 for sign in text.replace("\n", ""))
    assert text.encode().decode() == text


@pytest.mark.parametrize("width", [16, 24, 40, 60, 200])
def test_a_table_fits_any_width_and_loses_nothing(width):
    names, values = ["Ahmedabad", "Zürich"], ["1,234.5", "0.25"]
    others = ["Hyderabad, Torangallu, Raichur, Goa and Mangalore", ""]
    table = SummaryTable(
        [Column("node", names), Column("pairs", values, True), Column("others", others)]
    )
    lines = [text for text, _ in as_lines([table], width)]
    assert max(map(cell_len, lines)) <= width
    assert all(word in " ".join(lines) for word in [*names, *values, *others[0].split()])


def test_a_share_that_is_known_very_well_is_still_short_in_a_sentence():
    found = Estimate(value=130.26325, low=130.26321, high=130.2633)
    assert words.figure(found, 1000) == "13.03%"
    assert words.interval(found, 1000) == "13.02% to 13.03%"
    assert (words.figure(found), words.interval(found)) == ("130.26", "130.26 to 130.27")
