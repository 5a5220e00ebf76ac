import pytest

import weakspot


@pytest.fixture
def write(tmp_path):
    """Write text or bytes to a file and return its path."""

    def write(content, name="network.txt"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def read(write):
    """Read a network from text or bytes. The default name gives no format away."""
    return lambda content, name="network.txt", **options: weakspot.read(
        write(content, name), **options
    )


@pytest.fixture
def refusal(read):
    """Return the message with which a file is refused."""

    def refusal(content, **options):
        with pytest.raises(weakspot.InputError) as caught:
            read(content, **options)
        return str(caught.value)

    return refusal


@pytest.fixture(scope="session")
def links():
    """Return a network's links as (node, node, probability), in their order."""
    return lambda network: [
        (network.nodes[u], network.nodes[v], round(p, 12))
        for u, v, p in zip(
            network.tails, network.heads, network.probabilities.tolist(), strict=True
        )
    ]
