import networkx as nx
import pytest

import weakspot


@pytest.fixture(scope="session")
def hostile():
    """A path whose names look like markup, formulas and terminal codes."""
    names = [
        "[red]x",
        "$a_b$",
        '"><img src=x onerror=alert(1)>',
        "</script><b>x",
        "=1+1",
        "$\\broken{$",
        "{{ 7 * 7 }}",
        "a\x00b\x1b",
    ]
    return weakspot.read(nx.path_graph(names), probability=0.9)
