"""Write reference/options.md from the declarations of the options: `python -m docs.options`."""

from pathlib import Path

from weakspot.cli.commands import QUESTIONS, app

INTRODUCTION = """# Options

Each flag is also a [keyword in Python](python.md#keywords). An option is for every command, unless
some are named.
"""


def page() -> str:
    """Return a table of flags for each of their purposes."""
    sections: dict[str, dict[tuple[str, str], list[str]]] = {}
    for name in QUESTIONS:
        for flag in app.commands[name].params[1:]:
            typed = ", ".join(f"`{word} {flag.metavar or ''}".strip() + "`" for word in flag.opts)
            sections.setdefault(flag.section, {}).setdefault((typed, flag.help), []).append(name)
    text = INTRODUCTION
    for title, rows in sections.items():
        text += f"\n## {title}\n\n| option | meaning |\n|---|---|\n"
        for (typed, meaning), takers in rows.items():
            others = [name for name in QUESTIONS if name not in takers]
            whom = f"Not for {_listed(others)}" if len(others) < 3 else f"For {_listed(takers)}"
            cells = [typed, f"{meaning} {whom}." if others else meaning]
            text += "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |\n"
    return text


def _listed(names: list[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


if __name__ == "__main__":
    Path(__file__).with_name("reference").joinpath("options.md").write_text(page(), "utf-8")
