import pytest

import binarydist as bd


@pytest.fixture
def saved(tmp_path):
    """Save text or bytes, and give the path."""

    def save(content):
        path = tmp_path / "input.txt"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def read(saved):
    return lambda text, **options: bd.read_table(saved(text.replace(" / ", "\n")), **options)
