import os
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import HealthCheck, settings

import weakspot
from weakspot import spelling
from weakspot.kernels import crew
from weakspot.kernels.crew import KERNELS
from weakspot.kernels.signatures import signature_of

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def messages_as_written():
    """Let tests match flags, as the source has them. test_spelling.py checks what Python shows."""
    with spelling.flags():
        yield


@pytest.fixture(scope="session", autouse=True)
def compiling_announced():
    """Give the one notice of compiling now, so that no test's output depends on a warm cache."""
    crew._announce()


@pytest.fixture(scope="session", autouse=True)
def kernels_as_annotated():
    """Fail if any test called a kernel with other types than `weakspot warmup` compiles it for."""
    yield
    for kernel in KERNELS:
        if kernel.__module__.startswith("weakspot."):
            assert set(kernel.signatures) <= {signature_of(kernel.py_func)}, kernel.__name__


@pytest.fixture(scope="session")
def data():
    """The folder of real networks that WEAKSPOT_DATA names."""
    folder = os.environ.get("WEAKSPOT_DATA")
    if not folder:
        pytest.skip("WEAKSPOT_DATA is not set")
    return Path(folder) / "data" if (Path(folder) / "data").is_dir() else Path(folder)


@pytest.fixture(scope="session")
def reference(data):
    """The folder of reference values, which lies beside the networks."""
    return data.parent / "reference"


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
