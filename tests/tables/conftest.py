import pytest


@pytest.fixture
def saved(tmp_path):
    """Write text, exactly as given, to a file."""

    def save(text, encoding="utf-8"):
        path = tmp_path / "table.csv"
        path.write_bytes(text if isinstance(text, bytes) else text.encode(encoding))
        return path

    return save
