"""The options of `weakspot warmup`."""

import click

from weakspot.cli.frame import Command


@click.command(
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
    from weakspot.kernels.compile import compile_all
    from weakspot.runtime.executor import cores

    with watching("Compiling") as progress:
        count, folder = compile_all(threads or cores(), progress)
    streams.put([f"All {count} kernels are compiled, in {folder}\n"])
