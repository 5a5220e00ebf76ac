"""Seeded answers of every search, to show that a restructuring has changed none of them.

No case has a time limit, so each gives the same answer on any machine.

    python -m benchmarks.answers before.json     # records, as the file does not exist yet
    python -m benchmarks.answers before.json     # after the change: lists what differs
"""

import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from click.testing import CliRunner

from benchmarks.harness import data_folder
from weakspot.cli.commands import app

# In each command, @ stands for the folder of benchmark networks.
CASES = {
    "pairs, nodes": "critical topozoo:TataNld -p 0.9 -k 5",
    "pairs, both": "critical sndlib:germany50 -p 0.8 -k 6 --elements both",
    "pairs, few losses": "critical @/infrastructure/ky4.inp -p 0.99 -k 6 --elements links",
    "pairs, certain": "critical @/cnp/ErdosRenyi_n466.txt -p 1 -k 80",
    "pairs, wide cuts": "critical @/cnp/WattsStrogatz_n250.txt -p 1 -k 70",
    "pairs, every removal": "critical topozoo:TataNld -p 1 -k 2",
    "pairs, exact": "critical topozoo:Abilene -p 0.9 -k 2 --method exact",
    "pairs, beta": "critical sndlib:germany50 -p 0.9 --beta 0.3",
    "pairs, distinct": "critical sndlib:cost266 -p 0.95 -k 3 --top 4",
    "pairs, directed": "critical @/formats/SiouxFalls_net.tntp -p 0.9 -k 3 --directed",
    "pairs, bound": "critical topozoo:Abilene -p 0.9 -k 2 --bound",
    "greedy": "critical topozoo:TataNld -p 0.9 -k 5 --method greedy",
    "rega": "critical sndlib:cost266 -p 0.9 -k 3 --method rega",
    "saa": "critical sndlib:polska -p 0.9 -k 2 --method saa",
    "baselines": "compare topozoo:TataNld -p 0.9 -k 4 --methods degree,pagerank,betweenness",
    "largest, budget": "critical topozoo:TataNld -p 0.9 -k 6 --measure largest-component",
    "largest, level": "critical @/cnp/Circuit.txt -p 1 --beta 0.1 --measure largest-component",
    "hops": "critical @/hops/dolphins.txt -p 1 -k 5 --max-hops 3",
    "length": "critical sndlib:cost266 -p 0.95 -k 3 --max-length 1500",
    "supply": "critical @/formats/Net3.inp -p 0.99 -k 4 --measure supply --elements links "
    "--base-demands",
    "traffic": "critical @/formats/SiouxFalls_net.tntp -p 0.95 -k 3 --measure traffic "
    "--demands @/infrastructure/SiouxFalls_trips.tntp",
    "capacity": "critical @/power/pglib_opf_case118_ieee.m -p 0.99 -k 3 --measure capacity "
    "--elements links",
    "dc-flow": "critical @/power/pglib_opf_case24_ieee_rts.m -p 1 -k 3 --measure dc-flow "
    "--elements links",
    "valves": "critical @/water/ky21_v.inp -p 0.999 -k 2 --measure supply --elements links "
    "--valves all",
    "max-flow": "critical sndlib:polska -p 0.9 -k 2 --measure max-flow",
    "curve": "curve sndlib:cost266 -p 0.9 -k 4",
    "one disk": "disaster sndlib:germany50 -p 0.99 --radius 60",
    "two disks": "disaster sndlib:cost266 -p 1 --radius 150 -k 2",
    "protect": "harden sndlib:polska -p 0.95 -k 2 --by protect --spend 2",
    "build": "harden sndlib:polska -p 1 -k 2 --by build --spend 2",
    "upgrade": "harden sndlib:polska -p 0.8 --by upgrade --spend 2 --upgrade-to 1",
    "rank": "rank @/formats/case118.m -p 0.95 --elements both",
    "evaluate, rare": "evaluate @/cnp/powergrid.txt -p 0.9999",
    "evaluate, proven": "evaluate @/hops/dolphins.txt -p 0.5 --epsilon 0.02",
    "evaluate, csp": "evaluate @/hops/dolphins.txt -p 0.3 --method csp",
}


def answer(command: str) -> Any:
    """Return the JSON of one command, run with seed 1."""
    words = [word.replace("@", str(data_folder())) for word in command.split()]
    # The record holds one question for each case, whatever the defaults become.
    words += [] if "--measure" in words else ["--measure", "epc"]
    words += [] if "--directed" in words else ["--undirected"]
    words += ["--keep-closed"] if "--valves" in words else ["--keep-closed", "--valves", "none"]
    ran = CliRunner().invoke(app, [*words, "--seed", "1", "--json"])
    if ran.exit_code:
        sys.exit(f"{command} failed:\n{ran.output}")
    return json.loads(ran.stdout.replace(str(data_folder()), "@"))


def differences(old: Any, new: Any, place: str) -> Iterator[str]:
    """Yield each recorded value that has changed, apart from times, notes and names."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key in sorted(old.keys() - {"seconds", "notes", "name"}):
            yield from differences(old[key], new.get(key), f"{place}.{key}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for position, pair in enumerate(zip(old, new, strict=True)):
            yield from differences(*pair, f"{place}[{position}]")
    elif old != new:
        yield f"{place}: {old!r} is now {new!r}"


def main(record: Path, words: list[str]) -> None:
    """Record the cases whose name holds one of the words, or compare them with the record."""
    names = [name for name in CASES if not words or any(word in name for word in words)]
    if not record.exists():
        record.write_text(json.dumps({name: answer(CASES[name]) for name in names}))
        print(f"Recorded {len(names)} answers.")
        return
    old, changed = json.loads(record.read_text()), 0
    for name in names:
        found = list(differences(old[name], answer(CASES[name]), name))
        changed += bool(found)
        print("\n".join(found[:10]) or f"{name}: identical", flush=True)
    sys.exit(f"{changed} of {len(names)} answers differ." if changed else 0)


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
