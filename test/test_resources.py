from pathlib import Path

import pytest

from tierod import resources


@pytest.mark.parametrize(
    ("package", "marker", "share"),
    [
        ("src/tierod/tierod", "pyproject.toml", "."),
        ("site-packages/tierod", "site-packages/tierod/share/config/car.yaml", "site-packages/tierod/share"),
        ("lib/python3.10/site-packages/tierod", "share/tierod/package.xml", "share/tierod"),
    ],
    ids=["checkout", "wheel", "colcon"],
)
def test_shipped_files_are_found_in_every_kind_of_installation(monkeypatch, tmp_path, package, marker, share):
    (tmp_path / marker).parent.mkdir(parents=True, exist_ok=True)
    (tmp_path / marker).touch()
    monkeypatch.setattr(resources, "__file__", str(tmp_path / package / "resources.py"))
    assert resources.share_path("config") == tmp_path / share / "config"


def test_the_cache_follows_xdg_unless_it_is_chosen(monkeypatch):
    monkeypatch.delenv("TIEROD_CACHE", raising=False)
    monkeypatch.setenv("XDG_CACHE_HOME", "")
    assert resources.cache_dir() == Path.home() / ".cache" / "tierod"
    monkeypatch.setenv("XDG_CACHE_HOME", "/xdg")
    assert resources.cache_dir() == Path("/xdg/tierod")
    monkeypatch.setenv("TIEROD_CACHE", "/chosen")
    assert resources.cache_dir() == Path("/chosen")
