"""Let `help()` list all fields of a result, also those that it inherits."""

_HEADING = "Attributes:\n"


class Documented:
    """A base for results. Each docstring ends with a section on the class's own fields."""

    def __init_subclass__(cls) -> None:
        own = (cls.__doc__ or "").rstrip()
        sections = ((base.__doc__ or "").partition(_HEADING)[2] for base in cls.__bases__)
        inherited = dict.fromkeys(line for text in sections for line in text.splitlines())
        if lines := "\n".join(filter(str.strip, inherited)):
            indent = lines[: len(lines) - len(lines.lstrip())][:-4]
            opening = own if _HEADING in own else f"{own}\n\n{indent}{_HEADING.rstrip()}"
            cls.__doc__ = f"{opening}\n{lines}\n"
