"""Every option, declared once.

An option is a field of a dataclass, annotated with an `Option`. Its keyword, its flag, its line in
`--help`, in the docstring and in the manual all follow from that field. `reading` has the options
of `weakspot.read`, `shared` those of several commands, and `questions` a class for each command.
Nothing here imports NumPy, so that `--help` is quick.
"""

import functools
import inspect
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import MISSING, fields
from difflib import get_close_matches
from types import NoneType, UnionType
from typing import Any, Literal, NamedTuple, ParamSpec, TypeVar, Union, get_args, get_origin

from weakspot.errors import InputError
from weakspot.spelling import flag_of, option

_Keywords = ParamSpec("_Keywords")
_Asked = TypeVar("_Asked")
_Answer = TypeVar("_Answer")


class Option(NamedTuple):
    """How an option is described, and how it is typed on the command line."""

    metavar: str | None
    """Stands for the value. It is empty for a switch, and None for a keyword that has no flag."""
    help: str
    """Other options are named in it as `keyword`."""
    python: str = ""
    """What else the keyword takes, which no command line can give."""
    repeatable: bool = False
    alias: str = ""
    """A second flag."""
    common: bool = False
    """Whether most runs need it, so that `--help` lists it first."""


class Declared(NamedTuple):
    """One field of a class of options."""

    keyword: str
    kind: Any
    default: Any
    option: Option
    section: str
    """The first line of the docstring of the class that declares it."""

    @property
    def is_required(self) -> bool:
        """Whether it has no default."""
        return self.default is MISSING

    @property
    def members(self) -> list[Any]:
        """The types that it takes, apart from None and collections."""
        union = get_args(self.kind) if get_origin(self.kind) in (Union, UnionType) else [self.kind]
        return [kind for kind in union if kind is not NoneType and get_origin(kind) is not Iterable]

    @property
    def choices(self) -> tuple[str, ...]:
        """All values that it takes, if they are a few words."""
        is_choice = [get_origin(kind) for kind in self.members] == [Literal]
        return get_args(self.members[0]) if is_choice else ()

    def help(self, spell: Callable[[str], str]) -> str:
        """Return its help, with the options that this names spelled by a function."""
        return re.sub(r"`(\w+)`", lambda named: spell(named[1]), self.option.help)


def declared(options: Any) -> Iterator[Declared]:
    """Yield the options of a class: first its own, then those of each base in turn."""
    left = {field.name: field for field in fields(options)}
    for base in options.__mro__:
        for keyword, kind in inspect.get_annotations(base).items():
            if (field := left.pop(keyword, None)) is not None:
                section = (base.__doc__ or "").partition("\n")[0].rstrip(".")
                section = "The question" if section.endswith("?") else section
                takes, described = get_args(kind)
                yield Declared(keyword, takes, field.default, described, section)


def given(asked: Any, options: Any) -> dict[str, Any]:
    """Return those options of one class that a question has set to something but their default."""
    values = ((field, getattr(asked, field.name)) for field in fields(options))
    return {
        field.name: value
        for field, value in values
        if type(value) is not type(field.default) or value != field.default
    }


def check_keywords(options: Any, keywords: Mapping[str, Any]) -> None:
    """Refuse a keyword that a class of options lacks, or a value that is none of its choices."""
    known = {each.keyword: each for each in declared(options)}
    for name, value in keywords.items():
        if name not in known:
            nearest = "".join(f" Did you mean {n!r}?" for n in get_close_matches(name, known, 1))
            raise TypeError(f"There is no keyword argument {name!r}.{nearest}")
        if (choices := known[name].choices) and value not in (*choices, known[name].default):
            raise InputError(
                f"{option(flag_of(name))} is {value!r}. Choose {', '.join(choices[:-1])} or "
                f"{choices[-1]}."
            )
        if known[name].kind is bool and value not in (None, True, False):
            raise InputError(f"{name} is {value!r}. Give True or False.")


def public(
    question: Callable[_Keywords, _Asked],
) -> Callable[[Callable[[_Asked], _Answer]], Callable[_Keywords, _Answer]]:
    """Make a function of a question public, with the question's fields as its arguments.

    Type checkers, editors and `help` see each argument. Their descriptions take the place of the
    word "Args:" in the function's docstring.
    """

    def publish(answer: Callable[[_Asked], _Answer]) -> Callable[_Keywords, _Answer]:
        @functools.wraps(answer, assigned=("__module__", "__name__", "__qualname__"))
        def function(*arguments: _Keywords.args, **keywords: _Keywords.kwargs) -> _Answer:
            check_keywords(question, dict(zip(taken, arguments, strict=False)) | keywords)
            return answer(question(*arguments, **keywords))

        taken = inspect.signature(question).parameters
        first = [name for name, each in taken.items() if each.kind is not each.KEYWORD_ONLY]
        known = {each.keyword: each for each in declared(question)}
        options = [known[name] for name in dict.fromkeys([*first, *known])]
        function.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
            [taken[each.keyword].replace(annotation=each.kind) for each in options],
            return_annotation=answer.__annotations__["return"],
        )
        lines = "".join(
            f"\n    {each.keyword}: {each.option.help} {each.option.python}".rstrip()
            for each in options
        )
        function.__doc__ = inspect.cleandoc(answer.__doc__ or "").replace("Args:", f"Args:{lines}")
        return function

    return publish
