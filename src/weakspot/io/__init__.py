"""Read a network from a file, a reference name or a Python object."""

import gc
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

from weakspot.errors import InputError
from weakspot.io.assemble.build import NO_PROBABILITIES, build_network
from weakspot.io.assemble.columns import complete_columns
from weakspot.io.formats import parse
from weakspot.io.formats.reference import draft_of_reference, is_reference
from weakspot.io.objects.again import draft_of_network
from weakspot.io.objects.memory import draft_of_object
from weakspot.io.options import check_options
from weakspot.io.source.content import is_file, load, name_of, recording
from weakspot.io.source.forks import call_afresh, polars_would_hang, portable
from weakspot.network import Network
from weakspot.options import given as options_given
from weakspot.options import public
from weakspot.options.questions import InfoQuestion
from weakspot.options.reading import ReadingOptions
from weakspot.spelling import file_name

__all__ = ["read"]


@public(InfoQuestion)
def read(asked: InfoQuestion) -> Network:
    """Read a network. What was merged, dropped or assumed is in its `notes`.

    Nodes from a file are strings, spelled as in the file. Nodes from Python are the caller's own
    objects.

    Args:

    Raises:
        InputError: The input cannot be used. The message names the cause, place and remedy.

    >>> read([("a", "b", 0.9), ("b", "c", "80%")]).probabilities.tolist()
    [0.9, 0.8]
    >>> read("topozoo:Abilene", probability=0.99)
    <Network 'topozoo:Abilene': 11 nodes, 14 links>
    """
    return read_network(asked.network, options_given(asked, ReadingOptions))


def read_network(given: Any, chosen: Mapping[str, Any], *, describing: bool = False) -> Network:
    """Read a network. One that is only being described may lack probabilities."""
    options = check_options(chosen)
    if polars_would_hang() and (is_file(given) or is_file(options.demands)):
        return _read_afresh(given, chosen, describing)
    if isinstance(given, Network):
        if given.origin.probabilities == NO_PROBABILITIES and not describing and not chosen:
            raise InputError("The links have no probabilities. Give one, as in probability=0.9.")
        if not chosen:
            return given
    name = given.origin.name if isinstance(given, Network) else name_of(given)
    with _explained(name if is_file(given) else None), _without_collection(), recording() as files:
        if isinstance(given, Network):
            draft = draft_of_network(given, options)
            files += given.origin.files
        elif not is_file(given):
            draft = draft_of_object(given, options)
        elif isinstance(given, str) and is_reference(given):
            draft = draft_of_reference(given, options)
        else:
            draft = parse(load(given, options.encoding), options)
        options = complete_columns(draft, options)
        network = build_network(draft, options, file_name(name), describing=describing)
    origin = network.origin
    remarks = dict.fromkeys((*origin.remarks, *dict(origin.faults).values()))
    origin = replace(origin, files=tuple(dict.fromkeys(files)), remarks=tuple(remarks))
    # The network is new, and making it again would check each of its links a second time.
    object.__setattr__(network, "origin", origin)
    return network


def _read_afresh(given: Any, chosen: Mapping[str, Any], describing: bool) -> Network:
    given = sys.stdin.buffer if isinstance(given, str) and given == "-" else given
    options = {name: portable(value) for name, value in chosen.items()}
    return call_afresh(partial(read_network, describing=describing), portable(given), options)


@contextmanager
def _explained(name: str | None) -> Iterator[None]:
    """Put the file's name before an error."""
    try:
        yield
    except InputError as cause:
        raise InputError(f"{name}: {cause}" if name else str(cause)) from None


@contextmanager
def _without_collection() -> Iterator[None]:
    """Pause the garbage collector, which would walk a million features again and again in vain."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
