import pytest

from tierod.batch.matrix.runs import load_batch


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Loads a batch file with this text, which lies in the current folder."""
    monkeypatch.chdir(tmp_path)

    def load_text(text):
        (tmp_path / "batch.yaml").write_text(text)
        return load_batch(tmp_path / "batch.yaml")

    return load_text
