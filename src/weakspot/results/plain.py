"""Turn results and their parts into the plain values of JSON."""

from collections.abc import Mapping
from typing import Any


class Plain:
    """A base for what appears in JSON. Each class lists its keys, and inherits those of its bases.

    Keys that are no attributes, or that need another form, come from `_other_keys`.
    """

    _keys = ""
    """The attributes that appear under their own names, with spaces between them."""
    _keys_if_any = ""
    """Those that appear only if they hold something."""

    def to_dict(self) -> dict[str, Any]:
        """Return it as it appears in JSON, as the command line prints that with `--json`."""
        found: dict[str, Any] = {}
        for base in map(vars, reversed(type(self).__mro__)):
            found |= base["_other_keys"](self) if "_other_keys" in base else {}
            found |= {key: plain(getattr(self, key)) for key in base.get("_keys", "").split()}
            for key in base.get("_keys_if_any", "").split():
                if (value := getattr(self, key)) not in (None, (), [], {}):
                    found[key] = plain(value)
        return found


def plain(value: Any) -> Any:
    """Return a value as lists, dictionaries, texts and numbers."""
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, tuple | list):
        return list(map(plain, value))
    return value.to_dict() if hasattr(value, "to_dict") else value
