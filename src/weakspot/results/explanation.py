"""Why a removal hurts."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, kw_only=True)
class Explanation:
    """What each removed element contributes, and what the network falls into."""

    def to_dict(self) -> dict[str, Any]:
        """Return the explanation as it appears in JSON."""
        return {}
