"""One run of a command: check where results go, read, call the library, and deliver."""

from __future__ import annotations

import shlex
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import weakspot
from weakspot.cli import INTERRUPTED, streams
from weakspot.cli.frame import ARGUMENTS
from weakspot.cli.progress import silence_dask, watching
from weakspot.errors import InputError, Interrupted
from weakspot.network import Network
from weakspot.report import export
from weakspot.report.views import view_class, view_of
from weakspot.report.views.base import ROWS
from weakspot.report.words import file_name
from weakspot.results.base import Result

if TYPE_CHECKING:
    from weakspot.results.info import Info

_STANDARD_INPUT = 0


@dataclass
class Request:
    """What a command was asked, sorted by who needs it."""

    name: str
    """Of the command, and of its public function."""
    source: str
    reading: dict[str, Any]
    question: dict[str, Any]
    """The options that were set, as keywords of the public function."""
    as_json: bool
    paths: list[Path]
    _told: set[str] = field(default_factory=set)

    @classmethod
    def of(cls, context: click.Context, given: dict[str, Any]) -> Request:
        """Sort a command's options. Refuse an output that would fail, before any work is done."""
        name = str(context.command.name)
        source, reading, as_json = (given.pop(key) for key in ("network", "reading", "as_json"))
        paths = _checked_paths(
            given.pop("files"), given.pop("report", None), name, _inputs(context)
        )
        question = {
            key: value
            for key, value in given.items()
            if value is not None and value is not False and value != ()
        }
        return cls(name, source, reading, question, as_json, paths)

    def read(self) -> Network:
        """Read the network."""
        with watching("Reading"):
            return weakspot.read(self.source, **self.reading)

    def describe(self) -> Info:
        """Read a network that need not have probabilities."""
        with watching("Reading"):
            return weakspot.info(self.source, **self.reading)

    def answer(self, network: Network | None = None, **more: Any) -> None:
        """Call the public function, and deliver its result."""
        self.deliver(self.compute(network, **more))

    def compute(self, network: Network | None = None, **more: Any) -> Any:
        """Return the public function's result. After Ctrl-C, deliver the best so far and end."""
        network = network or self.read()
        export.check_network(network, self.paths)
        self._tell(network.notes)  # At once, as a long search may follow.
        try:
            with watching("Working") as progress:
                if "client" in self.question:
                    silence_dask()
                function = getattr(weakspot, self.name)
                return function(network, **{**self.question, **more}, progress=progress)
        except Interrupted as interruption:
            self.deliver(interruption.result)
            raise click.exceptions.Exit(INTERRUPTED) from None

    def deliver(self, result: Result, rows: int | None = None) -> None:
        """Print a result and write its files. One that fails does not keep the others back."""
        failures = []
        for path in (None, *self.paths):
            try:
                self._print(result, rows or ROWS) if path is None else self._write(result, path)
            except OSError as failure:
                failures.append(failure)
        for earlier in failures[:-1]:
            streams.tell(f"Error: {earlier.filename}: {earlier.strerror}.", is_error=True)
        if failures:
            raise failures[-1]

    def _print(self, result: Result, rows: int) -> None:
        if self.as_json:
            streams.put([export.to_json(result)])
        else:
            streams.show(view_of(result).summary(rows))
        self._tell(view_of(result).notes())

    def _write(self, result: Result, path: Path) -> None:
        with watching("Writing"):
            if export.is_page(path):
                from weakspot.tasks.revisit import for_page

                result = for_page(result, self.question.get("threads"))
            export.write(result, path, self._command(result))
        streams.tell(f"Wrote {path}")

    def _tell(self, notes: Iterable[str]) -> None:
        for note in notes:
            if note not in self._told:
                self._told.add(note)
                streams.tell(f"Note: {note}")

    def _command(self, result: Result) -> str:
        """Return the command as it was typed, less folders, and with any seed that was drawn."""
        context = click.get_current_context()
        files = [*_inputs(context), *context.params["files"], context.params.get("report")]
        paths = sorted((name for name in files if isinstance(name, str)), key=len, reverse=True)
        words = [_without_folders(word, paths) for word in context.meta[ARGUMENTS]]
        if "seed" not in self.question and (seed := getattr(result, "seed", None)) is not None:
            end = words.index("--") if "--" in words else len(words)
            words = [*words[:end], "--seed", str(seed), *words[end:]]
        return shlex.join(["weakspot", *words])


def _without_folders(word: str, paths: list[str]) -> str:
    """Return a word of the command line, which may end in a path, with that file's name alone."""
    path = next((path for path in paths if word.endswith(path)), "")
    return word.removesuffix(path) + file_name(path)


def _inputs(context: click.Context) -> list[str | int]:
    """Return what a command reads: NETWORK, and the value of each other option that is a FILE."""
    read = [context.params["network"]]
    for option in context.command.params:
        if (option.metavar or "").startswith("FILE") and option.name not in ("files", "report"):
            value = context.params[str(option.name)]
            read += value if option.multiple else [value]
    if read.count("-") > 1:
        raise InputError("Only one input can come from standard input. Give the rest as files.")
    return [_STANDARD_INPUT if name == "-" else name for name in read if name]


def _checked_paths(
    files: Sequence[str], report: str | None, command: str, inputs: Sequence[str | int]
) -> list[Path]:
    if "-" in files:
        raise InputError("-o needs the name of a file. For standard output, use --json.")
    if report is not None and not report.lower().endswith(export.PAGES):
        raise InputError(f"{report}: A report is a page. End the name with .html, or use -o.")
    names = [*files] if report is None else [*files, report]
    paths = [export.checked_path(name, view_class(command), inputs) for name in names]
    return list({path.resolve(): path for path in paths}.values())
