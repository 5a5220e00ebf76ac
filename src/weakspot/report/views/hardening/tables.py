"""The tables of a plan."""

from weakspot.report import parts, words
from weakspot.report.blocks import Column, SummaryTable
from weakspot.report.views.hardening import sentences
from weakspot.results.hardening import Change, Hardening, OtherPlan


def figures(result: Hardening) -> SummaryTable:
    """Return what is left as things stand, with the plan, and with the obvious plans."""
    rows = {"as it is": result.before}
    if result.changes:
        rows["with the plan"] = result.after
    rows |= {name: plan.after for name, plan in sentences.rivals(result).items()}
    rows = {name: parts.foremost(result, figure) for name, figure in rows.items()}
    title = f"{parts.foremost_unit(result)} under {sentences.threat(result)}"
    return parts.figures(rows, title, result.full, of_share=True)


def changes(result: Hardening, rows: int) -> SummaryTable:
    """Return each change with what it buys."""
    shown, priced = result.changes[:rows], sentences.is_priced(result)
    sizes = {
        "km": [change.length_km for change in shown],
        "kV": [change.voltage_kv for change in shown],
        "capacity": [change.capacity for change in shown],
        "reactance": [change.reactance for change in shown],
        f"diameter ({shown[0].diameter_unit if shown else ''})": [c.diameter for c in shown],
        "roughness": [change.roughness for change in shown],
    }
    columns = [
        *parts.element_columns([change.element for change in shown]),
        Column("probability", [_probability(result, change) for change in shown], numeric=True),
        *(Column(name, [*map(_size, values)], numeric=True) for name, values in sizes.items()),
        Column("cost", [words.number(c.cost) if priced else "" for c in shown], numeric=True),
        *parts.estimate_columns([change.gain for change in shown], "buys", None),
    ]
    remark = parts.left_out(len(shown), len(result.changes))
    if len(result.changes) > 1:
        remark = (
            f"Each buys the {result.unit} that the plan would lose without it alone, so the "
            f"figures do not add up. {remark}"
        )
    return parts.titled(f"What to {result.by}", columns, remark.strip())


def _size(value: float | None) -> str:
    return "" if value is None else words.number(value)


def _probability(result: Hardening, change: Change) -> str:
    if change.probability is None:
        return ""
    if result.by == "build":
        return words.number(change.probability)
    former = float(result.network.probabilities[change.element.position])
    return f"{words.number(former)} → {words.number(change.probability)}"


def budgets(result: Hardening) -> SummaryTable:
    """Return the best plan of each budget, as it differs from the one before."""
    plans, priced = list(result.by_budget), sentences.is_priced(result)
    if priced:  # The budgets are only even steps, so one that changes nothing is left out.
        pairs = zip([(), *(plan.elements for plan in plans)], plans, strict=False)
        plans = [plan for earlier, plan in pairs if plan.elements != earlier]
    header, whole = ("lost", None) if result.wording.by_loss else ("left", result.full)
    levels = [words.figure(parts.foremost(result, plan.after), whole) for plan in plans]
    columns = [
        Column("budget", [words.number(plan.budget) for plan in plans], numeric=True),
        Column("cost", [words.number(p.cost) if priced else "" for p in plans], numeric=True),
        Column(header, levels, numeric=True),
        *parts.estimate_columns([plan.gain for plan in plans], "gain", None),
        Column("plan", list(map(_difference, (None, *plans), plans))),
    ]
    remark = "A plan that starts with + adds to the one above."
    if not any(cell.startswith("+") for cell in columns[-1].cells):
        remark = ""
    if all(plan.optimal for plan in plans):
        remark += " Each plan is proven optimal for its budget."
    elif result.k is not None:
        remark += " The smaller plans had less search and a quicker attack than the chosen one."
    return parts.titled(f"What each budget gains, in {result.unit}", columns, remark.strip())


def _difference(earlier: OtherPlan | None, plan: OtherPlan) -> str:
    known = [e.link_id or e.label for e in earlier.elements] if earlier else []
    names = [e.link_id or e.label for e in plan.elements]
    if names and sorted(names) == sorted(known):
        return "the same"
    nothing = "nothing helps" if plan.optimal else "none was found"
    added = [name for name in names if name not in known]
    if known and set(known) < set(names):
        return f"+ {words.listing(added, 2)}"
    return words.listing(added + [name for name in names if name in known], 3) or nothing
