"""Let an object that an earlier release pickled load with the fields that were added since."""

from dataclasses import MISSING, fields
from typing import Any


class Stored:
    """A base for the dataclasses that users may pickle. Each new field needs a default."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        # A plain default is an attribute of the class, so only the factories have to be called.
        for field in fields(self):  # type: ignore[arg-type]
            if field.name not in state and field.default_factory is not MISSING:
                vars(self)[field.name] = field.default_factory()
        vars(self).update(state)
