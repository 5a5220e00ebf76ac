"""Pack an object for other machines so that an array which many objects hold travels once."""

import hashlib
import io
import pickle
from collections.abc import Mapping
from typing import Any

import numpy as np

_LARGE_BYTES = 1 << 14


def pack(thing: object) -> dict[str, bytes]:
    """Return parcels under the digests of their content: each large array, and last the rest."""
    parcels: dict[str, bytes] = {}

    def add(content: bytes) -> str:
        name = hashlib.sha256(content).hexdigest()[:32]
        parcels[name] = content
        return name

    class Packer(pickle.Pickler):
        def persistent_id(self, part: object) -> str | None:
            if isinstance(part, np.ndarray) and part.nbytes >= _LARGE_BYTES:
                return add(pickle.dumps(part, pickle.HIGHEST_PROTOCOL))
            return None

    rest = io.BytesIO()
    Packer(rest, pickle.HIGHEST_PROTOCOL).dump(thing)
    add(rest.getvalue())
    return parcels


def unpack(parcels: Mapping[str, bytes]) -> Any:
    """Return the object that `pack` packed."""

    class Unpacker(pickle.Unpickler):
        def persistent_load(self, name: str) -> object:
            return pickle.loads(parcels[name])

    return Unpacker(io.BytesIO(parcels[list(parcels)[-1]])).load()
