"""One run of a command: check where results go, read, call the library, and deliver."""

from __future__ import annotations

import shlex
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource as Source

import weakspot
from weakspot.cli import INTERRUPTED, streams
from weakspot.cli.flags import Output
from weakspot.cli.frame import ARGUMENTS
from weakspot.cli.progress import silence_dask, watching
from weakspot.errors import InputError, Interrupted
from weakspot.options import check_keywords
from weakspot.options.questions import Asked
from weakspot.options.reading import ReadingOptions
from weakspot.report import export
from weakspot.report.views import view_class, view_of
from weakspot.report.views.base import ROWS
from weakspot.results.base import Result
from weakspot.spelling import file_name

_STANDARD_INPUT = 0
_GATE_FAILED = 3


@dataclass
class Request:
    """What a command was asked, sorted by who needs it."""

    name: str
    """Of the command, and of its public function."""
    kind: type
    """The class of its options."""
    keywords: dict[str, Any]
    """The options that were typed, as keywords of the public function."""
    output: Output
    paths: list[Path]
    _told: set[str] = field(default_factory=set)

    @classmethod
    def of(cls, context: click.Context, kind: type) -> Request:
        """Sort a command's options. Refuse an output that would fail, before any work is done."""
        name, source = str(context.command.name), context.get_parameter_source
        typed = {k: v for k, v in context.params.items() if source(k) is Source.COMMANDLINE}
        output = Output(**{f.name: typed.pop(f.name) for f in fields(Output) if f.name in typed})
        check_keywords(kind, typed)
        return cls(name, kind, typed, output, _checked_paths(output, name, _inputs(context)))

    def answer(self) -> None:
        """Call the public function and deliver its result; after Ctrl-C, the best so far."""
        function, asked = getattr(weakspot, self.name), self.kind(**self.keywords)
        if not isinstance(asked, Asked):
            with watching("Reading"):
                described = function(**self.keywords)
            export.check_network(described.network, self.paths)
            self.deliver(described)
            return
        with watching("Reading"):
            from weakspot.tasks.task import network_of

            read = network_of(asked)
        export.check_network(read, self.paths)
        self._tell(read.notes)  # At once, as a long search may follow.
        reading = {"network", *(each.name for each in fields(ReadingOptions))}
        keywords = {name: value for name, value in self.keywords.items() if name not in reading}
        if self.name == "critical":
            keywords["curve"] = any(map(export.is_page, self.paths))
        try:
            with watching("Working") as progress:
                if "client" in keywords:
                    silence_dask()
                result = function(read, **keywords, progress=progress)
        except Interrupted as interruption:
            self.deliver(interruption.result)
            raise click.exceptions.Exit(INTERRUPTED) from None
        self.deliver(result)
        if (gate := getattr(result, "gate", None)) and not gate.passed:
            raise click.exceptions.Exit(_GATE_FAILED)

    def deliver(self, result: Result) -> None:
        """Print a result and write its files. One that fails does not keep the others back."""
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
        if self.output.json:
            streams.put([export.to_json(result)])
        else:
            rows = self.keywords.get("top", ROWS) if self.name == "rank" else ROWS
            view = view_of(result)
            streams.show(
                view.summary(rows) if self.output.details else view.brief(rows, "--details")
            )
        self._tell(view_of(result).notes())

    def _write(self, result: Result, path: Path) -> None:
        with watching("Writing"):
            export.write(result, path, self._command(result))
        streams.tell(f"Wrote {path}")

    def _tell(self, notes: Iterable[str]) -> None:
        for note in notes:
            if note not in self._told:
                self._told.add(note)
                streams.tell(f"Note: {note}")

    def _command(self, result: Result) -> str:
        """Return the command as typed, less folders and scheduler, and with any drawn seed."""
        context = click.get_current_context()
        files = [*_inputs(context), *self.output.o, self.output.report]
        paths = sorted((name for name in files if isinstance(name, str)), key=len, reverse=True)
        typed = context.meta[ARGUMENTS]
        words = [
            _without_folders(word, paths)
            for earlier, word in zip(["", *typed], typed, strict=False)
            if "--scheduler" not in (earlier, word.partition("=")[0])
        ]
        if "seed" not in self.keywords and (seed := getattr(result, "seed", None)) is not None:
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
        takes_file = "FILE" in (option.metavar or "") or option.name == "probability"
        if takes_file and option.name not in ("o", "report"):
            value = context.params[str(option.name)]
            read += value if option.multiple else [value]
    if read.count("-") > 1:
        raise InputError("Only one input can come from standard input. Give the rest as files.")
    return [_STANDARD_INPUT if name == "-" else name for name in read if name]


def _checked_paths(output: Output, command: str, inputs: Sequence[str | int]) -> list[Path]:
    files, report = output.o, output.report
    if "-" in files:
        raise InputError("-o needs the name of a file. For standard output, use --json.")
    if report is not None and not report.lower().endswith(export.PAGES):
        raise InputError(f"{report}: A report is a page. End the name with .html, or use -o.")
    names = [*files] if report is None else [*files, report]
    paths = [export.checked_path(name, view_class(command), inputs) for name in names]
    return list({path.resolve(): path for path in paths}.values())
