"""Turn declared options into Click's flags."""

from dataclasses import dataclass
from typing import Annotated, Any

import click

from weakspot.options import Declared, Option
from weakspot.options.shared import Share
from weakspot.spelling import flag_of

COMMON = "What most runs need"


@dataclass(frozen=True)
class Output:
    """Where the result goes."""

    json: Annotated[bool, Option("", "Print JSON in place of text.")] = False
    details: Annotated[
        bool, Option("", "Print the whole result, not just the answer and one table.", common=True)
    ] = False
    o: Annotated[
        tuple[str, ...],
        Option(
            "FILE",
            "Also write the result, by extension: .json, .csv, .graphml, .geojson, .html, .png, "
            ".svg or .pdf.",
            repeatable=True,
            alias="--output",
            common=True,
        ),
    ] = ()
    report: Annotated[
        str | None, Option("FILE.html", "Also write a page to hand on.", common=True)
    ] = None


class Flag(click.Option):
    """The flag of a declared option. A switch that is on by default gets one that turns it off."""

    def __init__(self, declared: Declared) -> None:
        option, members = declared.option, declared.members
        flag, text = flag_of(declared.keyword), declared.help(flag_of)
        settings: dict[str, Any] = {"is_flag": True}
        if declared.default is True:
            flag, text = f"--no-{flag[2:]}", f"Do not {text[0].lower()}{text[1:]}"
            settings |= {"flag_value": False, "default": True}
        elif option.metavar:
            settings = {
                "type": _NUMBERS.get(members[0], str) if len(members) == 1 else str,
                "metavar": "|".join(declared.choices) or option.metavar,
                "nargs": len(option.metavar.split()),
                "multiple": option.repeatable,
                "required": declared.is_required,
            }
        names = [*filter(None, [flag, option.alias]), declared.keyword]
        super().__init__(names, help=text + " Repeatable." * option.repeatable, **settings)
        self.section = COMMON if option.common else declared.section


def share(text: str) -> float:
    """Return 0.05 for "0.05" and for "5%"."""
    text = text.strip()
    try:
        return float(f"{text[:-1].strip()}e-2" if text.endswith("%") else text)
    except ValueError:
        raise ValueError(f"{text!r} is not a number such as 0.05 or 5%.") from None


_NUMBERS: dict[Any, Any] = {int: int, float: float, Share: share}
