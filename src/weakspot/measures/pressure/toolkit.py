"""EPANET's C library, and the part of a model's text that it is given to read.

The library is called through `ctypes`, which lets other threads run during a solve. The binding
that ships with it does not, so it only lends its constants.
"""

from __future__ import annotations

import ctypes
import functools
import os
import re
import tempfile
import weakref
from pathlib import Path
from typing import Any

import numpy as np
from epanet import toolkit as en

from weakspot.arrays import Floats
from weakspot.errors import InputError
from weakspot.spelling import option

FIRST_ERROR = 100
"""EPANET's codes up to this one are warnings."""

_SECTIONS = (
    *("JUNCTIONS", "RESERVOIRS", "TANKS", "PIPES", "PUMPS", "VALVES", "DEMANDS", "EMITTERS"),
    *("LEAKAGE", "STATUS", "ROUGHNESS", "PATTERNS", "CURVES", "CONTROLS", "RULES", "TIMES"),
    "OPTIONS",
)
"""The sections on which flows and pressures depend."""
_OTHER_OPTIONS = ("HYDR", "MAP", "VERI", "QUAL")
"""How the options begin that name a file or concern water quality."""
_FLOW_UNITS = ("CFS", "GPM", "MGD", "IMGD", "AFD", "LPS", "LPM", "MLD", "CMH", "CMD", "CMS")
_LONGEST_LINE = 1000
"""EPANET would read the end of a longer line as a line of its own."""
_QUOTED, _SPACE = re.compile(r'(?<![^ ])"+([^"]*)"*'), "\x7f"
"""EPANET reads past the end of a line with a quoted id, so a stand-in replaces the id's spaces."""


@functools.cache
def _library() -> ctypes.CDLL:
    """Return the library. Only a solve lets other threads run, as switching costs time too."""
    path = str(min(Path(en.__file__).parent.glob("*epanet2*")))
    library = ctypes.PyDLL(path)
    library.EN_runH = ctypes.CDLL(path).EN_runH  # type: ignore[attr-defined]
    return library


def hydraulic_lines(text: str) -> list[str]:
    """Return a model's lines, with all made blank that is not hydraulics or that names a file."""
    lines, section = [], None
    for number, whole in enumerate(re.split(r"\r\n?|\n", text), 1):
        line = re.sub(r"[\x00-\x1f]", " ", whole.partition(";")[0]).strip(" ")
        line = _QUOTED.sub(lambda found: found[1].replace(" ", _SPACE), line).strip(" ")
        bare = line.lstrip('" ').upper()
        if bare.startswith("["):
            if (name := bare[1:].partition("]")[0].strip()) == "END":
                break
            section = next((s for s in _SECTIONS if name[3:] and s.startswith(name)), None)
            line = f"[{section}]"
        if section is None or (section == "OPTIONS" and bare.startswith(_OTHER_OPTIONS)):
            line = ""
        if len(line.encode()) > _LONGEST_LINE:
            raise InputError(
                f"Line {number} of the model has more than the {_LONGEST_LINE:,} characters that "
                "EPANET reads. Split it."
            )
        lines.append(line)
    return lines


class Project:
    """One copy of a model in EPANET, for one thread. Nodes and links are numbered from 1."""

    def __init__(self, lines: list[str]) -> None:
        """Read the `hydraulic_lines` of a model, or refuse it with EPANET's reason."""
        text = "\n".join(lines)
        self.encoding = "latin-1" if max(text, default="") <= "\xff" else "utf-8"
        self.library, self.handle = _library(), ctypes.c_void_p()
        self.library.EN_createproject(ctypes.byref(self.handle))
        weakref.finalize(self, _release, self.library, self.handle).atexit = False
        with tempfile.TemporaryDirectory(prefix="weakspot") as folder:
            source, report = Path(folder, "model.inp"), Path(folder, "report.txt")
            source.write_text(text + "\n", self.encoding)
            if self._open(source, os.devnull) > FIRST_ERROR:
                self.library.EN_close(self.handle)
                code = self._open(source, report)
                self.library.EN_close(self.handle)
                raise InputError(
                    _rejection(report.read_text(self.encoding, "replace"), code, lines)
                )
        self.call("setreport", b"MESSAGES NO")

    def _open(self, source: Path, report: Path | str) -> int:
        code: int = self.library.EN_open(self.handle, os.fsencode(source), os.fsencode(report), b"")
        return code if code > FIRST_ERROR else self.library.EN_openH(self.handle)

    def call(self, name: str, *arguments: Any) -> None:
        """Call the function `EN_name`. A Python float is passed as a double."""
        passed = (ctypes.c_double(a) if isinstance(a, float) else a for a in arguments)
        if (code := getattr(self.library, f"EN_{name}")(self.handle, *passed)) > FIRST_ERROR:
            raise InputError(_rejection("", code, []))

    def get(self, name: str, *arguments: Any, kinds: str = "d") -> list[Any]:
        """Return the outputs of a function: a double for each "d", an int for "i", a long "l"."""
        types = {"d": ctypes.c_double, "i": ctypes.c_int, "l": ctypes.c_long}
        outputs: list[Any] = [types[kind]() for kind in kinds]
        self.call(name, *arguments, *(ctypes.byref(output) for output in outputs))
        return [output.value for output in outputs]

    def integer(self, name: str, *arguments: Any) -> int:
        """Return the one integer that a function gives."""
        return int(self.get(name, *arguments, kinds="i")[0])

    def numbers(self, what: int) -> range:
        """Return the numbers of all nodes, links, controls or the like."""
        return range(1, self.integer("getcount", what) + 1)

    def values(self, kind: str, what: int) -> Floats:
        """Return a property of each "node" or "link"."""
        values = np.empty(
            self.integer("getcount", en.NODECOUNT if kind == "node" else en.LINKCOUNT)
        )
        self.call(f"get{kind}values", what, values.ctypes)
        return values

    def ids(self, kind: str) -> list[str]:
        """Return the id of each "node" or "link"."""
        name, ids = ctypes.create_string_buffer(en.MAXID + 1), []
        for number in self.numbers(en.NODECOUNT if kind == "node" else en.LINKCOUNT):
            self.call(f"get{kind}id", number, name)
            ids.append(name.value.decode(self.encoding, "replace").replace(_SPACE, " "))
        return ids

    def flow_unit(self) -> str:
        """Return the name of the unit of flows and demands."""
        return _FLOW_UNITS[self.integer("getflowunits")]

    def mean_demands(self) -> Floats:
        """Return each node's demand, as a mean over its patterns."""
        patterns = self.numbers(en.PATCOUNT)
        means = [1.0, *(self.get("getaveragepatternvalue", at)[0] for at in patterns)]
        means[0] = means[int(self.get("getoption", en.DEMANDPATTERN)[0])]
        demands = np.zeros(len(nodes := self.numbers(en.NODECOUNT)))
        for node in nodes[: len(nodes) - len(self.numbers(en.TANKCOUNT))]:
            for part in range(1, self.integer("getnumdemands", node) + 1):
                mean = means[self.integer("getdemandpattern", node, part)]
                demands[node - 1] += mean * self.get("getbasedemand", node, part)[0]
        return demands * float(self.get("getoption", en.DEMANDMULT)[0])


def _release(library: ctypes.CDLL, handle: ctypes.c_void_p) -> None:
    library.EN_closeH(handle)
    library.EN_deleteproject(handle)


def _rejection(report: str, code: int, lines: list[str]) -> str:
    """Return the first error of EPANET's report, with the line that it quotes or the id names."""
    message = ctypes.create_string_buffer(en.MAXMSG + 1)
    _library().EN_geterror(code, message, en.MAXMSG)
    reason, place = message.value.decode(), ""
    if found := re.search(r"(Error \d+:.*)\n(.*)", report):
        reason, words = " ".join(found[1].split()).rstrip(":."), found[2].split()
        rows = [line.split() for line in lines]
        quoting = [at for at, row in enumerate(rows) if words and row == words]
        naming = [at for at, row in enumerate(rows) if row[:1] == reason.split()[-1:]]
        if quoting or len(naming) == 1:
            at = (quoting or naming)[-1 if "duplicate" in reason else 0]
            place = f" at line {at + 1}, {' '.join(rows[at]).replace(_SPACE, ' ')!r}"
    return (
        f"EPANET rejects the model{place}. {reason}. Correct the model, or use "
        f"{option('--measure', 'supply')}, which needs no hydraulics."
    ).replace(_SPACE, " ")
