"""Describe what programs can rely on: names, signatures, fields, flags, JSON keys, CSV columns.

`python tests/release_surface.py FOLDER` records the installed version in FOLDER, together with
a pickled result of each public function.
"""

import contextlib
import csv
import dataclasses
import inspect
import json
import pickle
import sys
import tempfile
import zlib
from pathlib import Path

from click.testing import CliRunner

import weakspot
from weakspot.cli.commands import app

NETWORK = (
    "source,target,p\na,b,0.9\na,c,0.8\nb,c,0.7\nc,d,0.9\nc,e,0.6\nd,e,0.9\ne,f,0.5\ne,f,0.8\n"
)
NODES = "id,x,y,supply,demand\na,0,0,1,0\nb,0,2,0,1\nc,2,1,0,2\nd,4,0,0,3\ne,4,2,0,4\nf,6,2,0,5\n"
GRID = (
    "source,target,p,rating,reactance\na,b,0.9,12,1\na,c,0.8,12,1\nb,c,0.7,9,2\nc,d,0.9,8,1\n"
    "c,e,0.6,8,1\nd,e,0.9,4,3\ne,f,0.5,3,1\ne,f,0.8,3,1\n"
)
VALVES = "source,target,node\na,b,a\na,c,a\nc,d,c\nc,e,c\n"
COMMANDS = {
    "info": "info net.csv",
    "evaluate": "evaluate net.csv --remove a --remove-link d e --seed 1",
    "terminals": "evaluate net.csv --terminals a --terminals f --seed 1",
    "critical": "critical net.csv -k 1 --bound --seed 1",
    "links": "critical net.csv -k 2 --elements links --measure largest-component --seed 1",
    "beta": "critical net.csv --beta 0.3 --elements both --seed 1",
    "rank": "rank net.csv --elements both --seed 1",
    "curve": "curve net.csv -k 2 --seed 1",
    "compare": "compare net.csv -k 1 --methods exact,degree --sweep 0.5,0.9 --seed 1",
    "supply": "critical net.csv --nodes nodes.csv --measure supply -k 1 --elements links --seed 1",
    "cut-off": "evaluate net.csv --nodes nodes.csv --measure supply --remove d --seed 1",
    "hops": "critical net.csv --max-hops 2 -k 1 --top 2 --seed 1",
    "disaster": "disaster net.csv --nodes nodes.csv --radius 0.4 --measure epc --seed 1",
    "harden": "harden net.csv --by protect --spend 1 -k 1 --seed 1",
    "capacity": "critical grid.csv --nodes nodes.csv --measure capacity -k 1 --elements links "
    "--seed 1",
    "dc-flow": "evaluate grid.csv --nodes nodes.csv --measure dc-flow --remove-link a c --seed 1",
    "valves": "critical net.csv --nodes nodes.csv --valves valves.csv --measure supply -k 1 "
    "--elements links --seed 1",
}
CALLS = {
    "read": {},
    "info": {},
    "evaluate": {"remove": ["a"], "seed": 1},
    "critical": {"k": 1, "bound": True, "seed": 1},
    "rank": {"elements": "both", "seed": 1},
    "curve": {"k": 2, "seed": 1},
    "compare": {"k": 1, "methods": ["exact", "degree"], "seed": 1},
    "disaster": {"radius": 0.4, "nodes": "nodes.csv", "seed": 1},
    "harden": {"by": "protect", "spend": 1, "k": 1, "seed": 1},
}


def parameters(function):
    """Return the name, kind and default of each parameter."""
    found = inspect.signature(function).parameters.values()
    return [[p.name, p.kind.name, None if p.default is p.empty else repr(p.default)] for p in found]


def members(kind):
    """Return the public fields, properties and methods of a class; methods with parameters."""
    names = {name for name in dir(kind) if not name.startswith("_")} - set(dir(BaseException))
    if dataclasses.is_dataclass(kind):
        names |= {field.name for field in dataclasses.fields(kind)}
    found = {name: getattr(kind, name, None) for name in sorted(names)}
    return {name: parameters(m) if callable(m) else None for name, m in found.items()}


def python_surface():
    """Return each exported function's parameters, and each class's bases and members."""
    exported = {name: getattr(weakspot, name) for name in weakspot.__all__}
    classes = {name: thing for name, thing in exported.items() if inspect.isclass(thing)}
    return {
        "functions": {n: parameters(f) for n, f in exported.items() if n not in classes},
        "classes": {name: members(kind) for name, kind in classes.items()},
        "constructors": {
            name: parameters(kind)
            for name, kind in classes.items()
            if dataclasses.is_dataclass(kind)
        },
        "bases": {
            name: [base.__name__ for base in kind.__mro__]
            for name, kind in classes.items()
            if issubclass(kind, BaseException)
        },
        "reading": sorted({*inspect.signature(weakspot.read).parameters} - {"network"}),
    }


def flags():
    """Return, per command and flag, how many values it takes and whether it repeats."""
    return {
        name: {
            flag: [0 if getattr(option, "is_flag", False) else option.nargs, option.multiple]
            for option in command.params
            for flag in option.opts
            if flag.startswith("-")
        }
        for name, command in app.commands.items()
    }


def write_inputs():
    """Write the networks and their side tables into the working folder."""
    Path("grid.csv").write_text(GRID)
    Path("valves.csv").write_text(VALVES)
    Path("net.csv").write_text(NETWORK)
    Path("nodes.csv").write_text(NODES)


def pickles():
    """Return what each public function of the installed version gives, pickled."""
    write_inputs()
    calls = {name: keywords for name, keywords in CALLS.items() if name in weakspot.__all__}
    results = {name: getattr(weakspot, name)("net.csv", **calls[name]) for name in calls}
    return zlib.compress(pickle.dumps({n: pickle.dumps(result) for n, result in results.items()}))


def run(words):
    """Run a command in the working folder, and return its JSON and the header of its CSV."""
    write_inputs()
    ran = CliRunner().invoke(app, [*words.split(), "--json", "-o", "table.csv"])
    assert ran.exit_code == 0, ran.output
    with Path("table.csv").open(encoding="utf-8-sig", newline="") as table:
        return json.loads(ran.stdout), next(csv.reader(table))


def record(folder):
    """Write the surface, and the result of each command."""
    surface = {**python_surface(), "flags": flags(), "columns": {}}
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        for name, words in COMMANDS.items():
            result, surface["columns"][name] = run(words)
            (folder / f"{name}.json").write_text(json.dumps(result) + "\n")
        (folder / "results.pickle.z").write_bytes(pickles())
    lines = (
        f"{json.dumps(part)}: {json.dumps(content, separators=(',', ':'))}"
        for part, content in surface.items()
    )
    (folder / "surface.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    record(Path(sys.argv[1]).resolve())
