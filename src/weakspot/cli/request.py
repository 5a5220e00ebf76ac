"""One run of a command: check where results go, read, call the library, and deliver."""

from __future__ import annotations

import shlex
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import click

import weakspot
from weakspot.cli import INTERRUPTED, streams
from weakspot.cli.frame import ARGUMENTS
from weakspot.cli.progress import watching
from weakspot.cli.warmup import load_numba
from weakspot.errors import InputError, Interrupted
from weakspot.network import Network
from weakspot.report import export
from weakspot.report.summary import ROWS, notes_of, summarise
from weakspot.results.base import Result
from weakspot.results.info import Info
from weakspot.results.ranking import Ranking

_STANDARD_INPUT = 0
_NO_PROBABILITIES = "The links have no probabilities"


@dataclass
class Request:
    """What a command was asked, sorted by who needs it."""

    source: str
    reading: dict[str, Any]
    question: dict[str, Any]
    """The options that were set, as keywords of the public function."""
    as_json: bool
    paths: list[Path]
    top: int | None
    _told: set[str] = field(default_factory=set)

    @classmethod
    def of(cls, kind: str, given: dict[str, Any], also_read: Sequence[str] = ()) -> Request:
        """Sort a command's options. Refuse an output that would fail, before any work is done."""
        source, reading, as_json = (given.pop(name) for name in ("network", "reading", "as_json"))
        read = [source, reading.get("nodes"), reading.get("groups"), *also_read]
        if read.count("-") > 1:
            raise InputError("Only one input can come from standard input. Give the rest as files.")
        inputs = [_STANDARD_INPUT if name == "-" else name for name in read if name]
        paths = _checked_paths(given.pop("files"), given.pop("report", None), kind, inputs)
        top = given.pop("top", None)
        question = {
            name: value
            for name, value in given.items()
            if value is not None and value is not False and value != ()
        }
        return cls(source, reading, question, as_json, paths, top)

    def read(self) -> Network:
        """Read the network, and say at once what was assumed: a long search may follow."""
        with watching("Reading"):
            network = weakspot.read(self.source, **self.reading)
        self._tell(network.notes)
        return network

    def describe(self) -> Info:
        """Read a network that need not have probabilities."""
        with watching("Reading"):
            return weakspot.info(self.source, **self.reading)

    def read_for_sweep(self) -> Network:
        """Read a network whose probabilities a sweep replaces, so that it may have none."""
        found = self.describe()
        network = found.network
        notes = tuple(note for note in network.notes if not note.startswith(_NO_PROBABILITIES))
        if found.probabilities is not None:
            notes += (f"--sweep replaces the probabilities ({found.probabilities.source}).",)
        self._tell(notes)
        return replace(network, notes=notes)

    def answer(self, name: str, network: Network | None = None, **more: Any) -> None:
        """Call the public function `name`. Deliver its result, or after Ctrl-C the best so far."""
        network = network or self.read()
        try:
            with watching("Working") as progress:
                load_numba()
                function = getattr(weakspot, name)
                result = function(network, **{**self.question, **more}, progress=progress)
        except Interrupted as interruption:
            self.deliver(interruption.result)
            raise click.exceptions.Exit(INTERRUPTED) from None
        self.deliver(result)

    def deliver(self, result: Result) -> None:
        """Print a result and write its files. One that fails does not keep the others back."""
        if self.top is not None and isinstance(result, Ranking):
            result = _shortened(result, self.top)
        failures = []
        for path in (None, *self.paths):
            try:
                self._print(result) if path is None else self._write(result, path)
            except OSError as failure:
                failures.append(failure)
        for earlier in failures[:-1]:
            streams.tell(f"Error: {earlier.filename}: {earlier.strerror}.", is_error=True)
        if failures:
            raise failures[-1]

    def _print(self, result: Result) -> None:
        if self.as_json:
            streams.put([export.to_json(result)])
        else:
            streams.show(summarise(result, self.top or ROWS))
        self._tell(notes_of(result))

    def _write(self, result: Result, path: Path) -> None:
        threads = self.question.get("threads")
        with watching("Writing"):
            export.save(result, path, command=self._command(result), threads=threads)
        streams.tell(f"Wrote {path}")

    def _tell(self, notes: Iterable[str]) -> None:
        for note in notes:
            if note not in self._told:
                self._told.add(note)
                streams.tell(f"Note: {note}")

    def _command(self, result: Result) -> str:
        """Return the command as it was typed, with the seed that was drawn if it had none."""
        words = click.get_current_context().meta[ARGUMENTS]
        if "seed" not in self.question and (seed := getattr(result, "seed", None)) is not None:
            end = words.index("--") if "--" in words else len(words)
            words = [*words[:end], "--seed", str(seed), *words[end:]]
        return shlex.join(["weakspot", *words])


def _checked_paths(
    files: Sequence[str], report: str | None, kind: str, inputs: Sequence[str | int]
) -> list[Path]:
    if "-" in files:
        raise InputError("-o needs the name of a file. For standard output, use --json.")
    if report is not None and not report.lower().endswith(export.PAGES):
        raise InputError(f"{report}: A report is a page. End the name with .html, or use -o.")
    names = [*files] if report is None else [*files, report]
    paths = [export.checked_path(name, kind, inputs) for name in names]
    return list({path.resolve(): path for path in paths}.values())


def _shortened(ranking: Ranking, top: int) -> Ranking:
    import numpy as np

    if top >= len(ranking.order):
        return ranking
    note = f"--top keeps the worst {top:,} of {len(ranking.order):,}."
    losses = ranking.losses.take(np.arange(top))
    return replace(ranking, order=ranking.order[:top], losses=losses, notes=(*ranking.notes, note))
