"""Decide where the probability of each record comes from."""

import re
from dataclasses import replace

import numpy as np

from weakspot.arrays import Floats
from weakspot.errors import InputError
from weakspot.io.draft import Draft
from weakspot.io.options import Options
from weakspot.io.probabilities.given import is_per_link, table_of_values
from weakspot.io.probabilities.outages import from_outages
from weakspot.io.tables import names
from weakspot.io.tables.fractions import Fractions, read_fraction, read_fractions
from weakspot.io.tables.numbers import to_number, to_numbers
from weakspot.io.tables.table import Table
from weakspot.io.wording import counted, listed, quoted
from weakspot.options.reading import Quantity
from weakspot.spelling import flag_of, option

_LOOKALIKES = ("weight", "value", "score", "cost", *names.LENGTH)
_OF_GRIDS = (*names.REACTANCE, "phaseshift", "scheduledflow", "tap", "tapratio", "r", "x", "b")
_MOST_COLUMNS_TRIED = 12
# A score that carries the name of its method, as in MITAB: author:high|intact-miscore:0.56
_SCORE = re.compile(r'(?:^|\|)"?([^:|"]*[^\W\d][^:|"]*)"?:"?(\d*\.?\d+(?:[eE][-+]?\d+)?)(?![\w.:])')


def find_probabilities(draft: Draft, options: Options, places: Floats | None) -> Fractions | None:
    """Return a probability for each record, or None if the input has none."""
    found = _choose(draft, options, places)
    if found is None:
        return None
    values = _fill_missing(draft, found.values, options.missing)
    # The parts of a line are all up just as often as the whole line is.
    return found._replace(values=values if draft.shares is None else values**draft.shares)


def how_to_give(draft: Draft) -> str:
    """Say that there are no probabilities, and which options would give them."""
    table = draft.records
    advice = [
        f"The links have no probabilities. Give one for all links, as in {option('-p', 0.9)}."
    ]
    lookalikes = [name for name in (draft.unnamed_values, *table.find_all(_LOOKALIKES)) if name]
    for name in table.find_all(["confidencevalue", "confidencevalues", "column15"]):
        if _score_methods(table, name):
            advice.append(f"{quoted(name)} holds scores: {option('-p', name)} would use them.")
    others = list(table.without(table.find_all(names.LINK_ID + _OF_GRIDS)).columns)
    numeric = []
    for name in list(dict.fromkeys(lookalikes + others))[:_MOST_COLUMNS_TRIED]:
        values, unreadable, _ = to_numbers(table.cells(name), small=True)
        if unreadable is not None or np.all(np.isnan(values)):
            continue
        low, high = np.nanmin(values), np.nanmax(values)
        found = f"{quoted(name)} ({low:g} to {high:g}) is not taken unasked"
        if names.key(name) in names.LENGTH:
            use = f"{option('--failure-per-km', placeholder='RATE')} {option('--length', name)}"
        elif names.key(name) in names.MTBF + names.OUTAGE_RATE:
            use = option("--mttr", placeholder="HOURS") + (
                f" or {option('--failure-probability', name)}" * int(high <= 1)
            )
        elif name in lookalikes or 0 <= low < high <= 1:
            scale = (
                ""
                if high <= 1
                else f" {option('--scale', 100 if high <= 100 else max(1000, high))}"
            )
            use = f"{option('-p', name)}{scale}"
        else:
            numeric.append(name)
            continue
        advice.append(f"{found}: {use} would use it.")
    if len(advice) == 1 and numeric:
        advice.append(
            f"Or name a column with {option('-p')}; these hold numbers: {listed(numeric)}."
        )
    return " ".join(advice[:4])


def _choose(draft: Draft, options: Options, places: Floats | None) -> Fractions | None:
    for keyword in ("probability", "failure_probability"):
        if (given := getattr(options, keyword)) is not None:
            options.refuse("mttr", because=f"{option(flag_of(keyword))} sets the probabilities")
            return _as_given(draft, options, given, keyword)
    asked = options.given("mtbf", "mttr", "outage_rate", "failure_per_km")
    if not asked and (name := _usual_column(draft)):
        return _from_column(draft, options, name)
    if found := from_outages(draft, options, places):
        options.refuse("scale", because="the probabilities come from failure statistics")
        return found
    if asked:
        raise InputError(
            f"{asked[0]} needs {option('--mtbf')}, {option('--outage-rate')} or "
            f"{option('--failure-per-km')} beside it."
        )
    if draft.unnamed_values and draft.unnamed_values in draft.records.columns:
        return _from_unnamed(draft, options, draft.unnamed_values)
    if len(draft.tails) == 0:
        return Fractions(np.empty(0), "not needed, as there are no links")
    return None


def _as_given(draft: Draft, options: Options, given: Quantity, keyword: str) -> Fractions:
    failure = keyword == "failure_probability"
    if is_per_link(given):
        table = table_of_values(draft, given, keyword, directed=options.directed)
        found = read_fractions(table, keyword, scale=options.scale or 1, failure=failure)
        return found._replace(account=found.account.replace(quoted(keyword), "the given values"))
    if isinstance(given, str) and to_number(given) is None:
        name = draft.records.require(given, option(flag_of(keyword)))
        return _from_column(draft, options, name, failure)
    value = read_fraction(given, option(flag_of(keyword)))
    value = 1 - value if failure else value
    options.refuse("scale", because=f"{option(flag_of(keyword))} gives one number for all links")
    if overridden := draft.records.find(names.LINK_PROBABILITY + names.FAILURE):
        draft.notes.append(
            f"{option(flag_of(keyword), given)} overrides the values in {quoted(overridden)}."
        )
    return Fractions(np.full(len(draft.tails), value), f"{value:.12g} for every link")


def _usual_column(draft: Draft) -> str | None:
    table = draft.records
    # STRING's web service calls the combined score just "score", beside nscore, escore and others.
    string = ["score"] if table.find(["escore"]) else []
    for usual in (names.LINK_PROBABILITY, string, names.FAILURE, ["etx"]):
        found = table.find_all(usual)
        if len(found) > 1:
            raise InputError(
                f"Several columns could hold the probabilities: {listed(found)}. Choose one, as in "
                f"{option('-p', found[0])}."
            )
        if found:
            return found[0]
    return names.ETX_COST if names.ETX_COST in table.columns else None


def _from_column(draft: Draft, options: Options, name: str, failure: bool = False) -> Fractions:
    table = draft.records
    draft.columns["probability"] = name
    if names.key(name) != "etx" and name != names.ETX_COST:
        table, method = _with_plain_scores(table, name)
        found = read_fractions(table, name, scale=options.scale, failure=failure)
        return Fractions(found.values, f"{quoted(method)} in {found.account}") if method else found
    counts = table.amounts(name, most=np.inf, optional=True) / (options.scale or 1)
    for row in np.flatnonzero(counts < 1)[:1]:
        raise table.error(int(row), name, "but an ETX is at least 1", "Correct it.")
    return Fractions(1 / counts, f"1/ETX, from {quoted(name)}")


def _from_unnamed(draft: Draft, options: Options, name: str) -> Fractions | None:
    """Take a column that is mostly within [0, 1]; a stray value in it is then an error."""
    table = draft.records.changed(name, name, draft.records.cells(name))
    values = to_numbers(table.cells(name), small=True).values
    inside = (values >= 0) & (values <= 1)
    fractional = np.any(inside & (values != np.round(values)))
    outside = np.count_nonzero((values < 0) | (values > 1))
    mostly = np.any(inside) and (not outside or (fractional and outside <= inside.sum()))
    # Beside further columns, zeros and ones are a flag, or the first half of an unquoted 0,9.
    mostly = mostly and (fractional or len(draft.records.columns) == 1)
    if not mostly and options.scale is None:
        return None
    found = _from_column(replace(draft, records=table), options, name)
    return found._replace(account=f"taken from {found.account}")


def _fill_missing(draft: Draft, values: Floats, missing: Quantity | None) -> Floats:
    substitute = None if missing is None else read_fraction(missing, option("--missing"))
    blank = np.isnan(values)
    kept = True if draft.dropped is None else ~draft.dropped
    lacking = np.flatnonzero(blank & (draft.tails != draft.heads) & kept)
    if len(lacking):
        links, example = counted(len(lacking), "link"), draft.describe(lacking[0])
        if substitute is None:
            raise InputError(
                f"The probability is missing or not a number for {links}, such as {example}. Fill "
                f"it in, or give {option('--missing', placeholder='P')} for all such links."
            )
        draft.remarks.append(f"Gave {substitute:g} to {links} with no probability, as {example}.")
    return np.where(blank, substitute or 0.0, values) if blank.any() else values


def _score_methods(table: Table, name: str) -> list[str]:
    """Return the methods whose scores a column holds, if it holds such scores."""
    (cells,) = table.sample([list(table.columns).index(name)])[0].values()
    found = (_SCORE.findall(cell) for cell in cells if isinstance(cell, str) and ":" in cell)
    return list(dict.fromkeys(method for scores in found for method, _ in scores))


def _with_plain_scores(table: Table, name: str) -> tuple[Table, str | None]:
    """Return the table with one method's scores in a column, and that method."""
    if not (methods := _score_methods(table, name)):
        return table, None
    usual = [method for method in methods if method.casefold().endswith("miscore")] or methods
    if len(usual) > 1:
        raise InputError(
            f"{quoted(name)} holds the scores of several methods: {listed(usual)}. "
            "Keep those of one."
        )
    scores = [dict(_SCORE.findall(str(cell))).get(usual[0]) for cell in table.objects(name)]
    return table.changed(name, name, scores), usual[0]
