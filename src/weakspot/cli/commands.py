"""The program and its commands. Only Click is imported until one of them runs."""

from typing import Any

import click

import weakspot
from weakspot.cli.flags import Flag, Output
from weakspot.cli.frame import Application, Command
from weakspot.options import declared, questions

QUESTIONS = {
    "critical": questions.CriticalQuestion,
    "harden": questions.HardenQuestion,
    "disaster": questions.DisasterQuestion,
    "evaluate": questions.EvaluateQuestion,
    "info": questions.InfoQuestion,
    "rank": questions.RankQuestion,
    "curve": questions.CurveQuestion,
    "compare": questions.CompareQuestion,
}
"""The options of each command, under the name of its public function."""


@click.group(
    cls=Application,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="""
        weakspot critical topozoo:TataNld -p 0.9 -k 5
        weakspot info links.csv
        weakspot critical links.csv -k 3 --report report.html
        weakspot critical --help
    """,
)
@click.version_option(weakspot.__version__, message="%(prog)s %(version)s")
def app() -> None:
    """Find where a network with uncertain links is most vulnerable.

    Each link is up with some probability. weakspot measures the connected pairs or the service
    that can be expected, and finds the few nodes or links whose loss lowers that most.

    Each command takes a NETWORK: a file, - for standard input, or a reference network such as
    topozoo:TataNld or sndlib:germany50.
    """


def _answer(**_: Any) -> None:
    from weakspot.cli.request import Request

    context = click.get_current_context()
    Request.of(context, QUESTIONS[str(context.command.name)]).answer()


def _command(name: str, question: type) -> Command:
    summary, _, examples = (question.__doc__ or "").partition("\n")
    flags = [
        Flag(each)
        for each in (*declared(question), *declared(Output))
        if each.option.metavar is not None and (name, each.keyword) != ("info", "report")
    ]
    network = click.Argument(["network"])
    settings: dict[str, Any] = {"help": summary, "short_help": summary, "epilog": examples}
    return Command(name, callback=_answer, params=[network, *flags], **settings)


for _name, _question in QUESTIONS.items():
    app.add_command(_command(_name, _question))


@app.command(
    cls=Command,
    short_help="Compile everything now, so that no later run waits.",
    epilog="""
        weakspot warmup
        weakspot warmup --threads 2
    """,
)
@click.option(
    "--threads", type=click.IntRange(min=1), metavar="N", help="Cores to use. Default: all."
)
def warmup(threads: int | None) -> None:
    """Compile all that any command needs, for an image or for each machine of a cluster.

    Without this, each command compiles what it needs on its first run. The code is kept in
    ~/.cache/weakspot, or under NUMBA_CACHE_DIR or XDG_CACHE_HOME, and suits one kind of processor.
    """
    from weakspot.cli import streams
    from weakspot.cli.progress import watching
    from weakspot.kernels.crew import compile_all
    from weakspot.runtime.executor import cores

    with watching("Compiling") as progress:
        count, folder = compile_all(threads or cores(), progress)
    streams.put([f"All {count} kernels are compiled, in {folder}\n"])
