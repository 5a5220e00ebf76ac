"""What every command shares with Click: the layout of its help, and how it fails."""

import os
import textwrap
import traceback
from typing import Any

import click

from weakspot import spelling
from weakspot.cli import INTERRUPTED
from weakspot.cli.flags import COMMON
from weakspot.errors import InputError, WeakspotError

ARGUMENTS = "weakspot.arguments"
"""The key in a context's `meta` under which the words of the command line are kept."""

_BAD_INPUT, _FAILED = 2, 1


class Command(click.Command):
    """A command whose help groups its options, and ends with examples."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """Parse the words, and say what a stray one is likely to mean."""
        try:
            return super().parse_args(ctx, args)
        except click.UsageError as error:
            if "extra argument" not in error.message:
                raise
            hint = "Quote a name with spaces, and repeat an option for each of its values."
            raise click.UsageError(f"{error.message}. {hint}", ctx) from None

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """List the few options that most runs need, and then the others by their purpose."""
        sections: dict[str, list[Any]] = {}
        for option in self.get_params(ctx):
            if isinstance(option, click.Option):
                title = getattr(option, "section", "Other options")
                sections.setdefault(title, []).append(option.get_help_record(ctx))
        for title in sorted(sections, key=lambda title: title != COMMON):
            with formatter.section(title):
                formatter.write_dl(sections[title], col_max=24)

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """Show the examples as they are written, so that they can be copied."""
        with formatter.section("Examples"):
            formatter.write(textwrap.indent(textwrap.dedent(self.epilog or "").strip(), "  "))


class Application(click.Group):
    """The program. Whatever goes wrong in a command becomes a message and an exit status."""

    format_epilog = Command.format_epilog

    def list_commands(self, ctx: click.Context) -> list[str]:
        """List the commands in the order of their definition."""
        return list(self.commands)

    def make_context(self, *arguments: Any, **settings: Any) -> click.Context:
        """Start on the words. At Ctrl-C, Click itself would end with the status of a failure."""
        try:
            return super().make_context(*arguments, **settings)
        except KeyboardInterrupt:
            raise click.exceptions.Exit(INTERRUPTED) from None

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """Parse the words, and keep them for a report to quote."""
        ctx.meta[ARGUMENTS] = list(args)
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        """Run the chosen command."""
        try:
            with spelling.flags():
                return super().invoke(ctx)
        except (click.ClickException, click.exceptions.Exit):
            raise
        except KeyboardInterrupt:
            message, status = "Interrupted.", INTERRUPTED
        except Exception as error:
            if os.environ.get("WEAKSPOT_DEBUG"):
                traceback.print_exc()
            message = f"Error: {_explained(error)}"
            status = _BAD_INPUT if isinstance(error, InputError) else _FAILED
        from weakspot.cli.streams import tell

        tell(message, is_error=status != INTERRUPTED)
        raise click.exceptions.Exit(status)


def _explained(error: Exception) -> str:
    if isinstance(error, WeakspotError):
        return str(error)
    if isinstance(error, MemoryError):
        return "The memory ran out. Close other programs, or try fewer --threads."
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}." if error.filename else f"{error.strerror}."
    return (
        f"This is a fault in weakspot, not in your input ({type(error).__name__}: {error}). "
        "Please report it with the traceback that WEAKSPOT_DEBUG=1 shows."
    )
