"""REPETITA topologies: a list of nodes, then `EDGES n` and a table of one-way links."""

import re
from dataclasses import replace

from weakspot.errors import InputError
from weakspot.io.draft import Draft
from weakspot.io.formats import edge_table
from weakspot.io.options import Options
from weakspot.io.source.content import Content


def parse(content: Content, options: Options) -> Draft:
    """Read the table of links, which names each node by its position in the list."""
    if not (heading := re.search(rb"^EDGES \d+[ \t]*$", content.data, re.MULTILINE)):
        raise InputError("There is no line such as `EDGES 28`. Is the file cut short?")
    # Blank lines stand in for the nodes, so that the links keep their line numbers.
    blanks = b"\n" * content.data.count(b"\n", 0, heading.end())
    draft = edge_table.parse(replace(content, data=blanks + content.data[heading.end() :]), options)
    return replace(draft, format="", one_way=True)
