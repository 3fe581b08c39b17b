import pytest

from compendium import read_effects


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "effects.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_effects(path, **options)

    return read
