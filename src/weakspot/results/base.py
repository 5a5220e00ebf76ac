"""What every result has."""

from dataclasses import dataclass, field
from typing import Any

from weakspot.network import Network

FORMAT_VERSION = 1


@dataclass(frozen=True, kw_only=True)
class Result:
    """The answer of one public function."""

    network: Network = field(repr=False, compare=False)
    notes: tuple[str, ...]
    """What was merged, dropped or assumed, in reading the network and in answering."""

    def to_dict(self) -> dict[str, Any]:
        """Return the result as the command line prints it with `--json`."""
        return {"format_version": FORMAT_VERSION, **self._fields(), "notes": list(self.notes)}

    def _fields(self) -> dict[str, Any]:
        raise NotImplementedError
