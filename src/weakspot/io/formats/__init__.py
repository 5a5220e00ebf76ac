import re

from weakspot.io.content import Content
from weakspot.io.draft import Draft
from weakspot.io.options import Options


def parse(content: Content, options: Options) -> Draft:
    from weakspot.io.ends import draft_of_table
    from weakspot.io.formats import adjacency_list, json_graph
    from weakspot.io.memory import table_of_object

    if content.head().lstrip().startswith("{"):
        return json_graph.parse(content, options)
    if re.match(r"\d+\s+\d+:", content.head()):
        return adjacency_list.parse(content, options)
    rows = [re.split(r"[,;\s]+", line.strip()) for _, line in content.lines() if line.strip()]
    if rows[0][0].lower() in ("source", "u", "from"):
        return draft_of_table(
            table_of_object([dict(zip(rows[0], row, strict=False)) for row in rows[1:]]), options
        )
    return draft_of_table(table_of_object(rows), options)
