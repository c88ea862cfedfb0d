import errno
import os

import pytest

from tierod.errors import InputError
from tierod.files import atomic
from tierod.files.text import read_text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_every_encoding_and_line_end_gives_the_same_text(tmp_path, encoding, line_end):
    (tmp_path / "a").write_bytes(f"name: Zürich{line_end}# 5°{line_end}".encode(encoding))
    assert read_text(tmp_path / "a") == "name: Zürich\n# 5°\n"


@pytest.mark.parametrize(
    ("name", "cause"),
    [("missing", "no such file"), (".", "folder"), ("big", "larger than"), ("zip", "not a text"), ("cut", "cut short")],
)
def test_an_unreadable_file_is_named_with_the_cause(tmp_path, name, cause):
    (tmp_path / "big").write_bytes(b"a" * 101)
    (tmp_path / "zip").write_bytes(b"PK\3\4\x14\0\0\0\x08\0abcdefghijk")
    (tmp_path / "cut").write_bytes("abc".encode("utf-16")[:-1])
    with pytest.raises(InputError, match=cause):
        read_text(tmp_path / name, max_bytes=100)


def test_one_stray_byte_does_not_garble_the_rest(tmp_path):
    (tmp_path / "a").write_bytes("Zürich ".encode() + b"5\xb0")
    assert read_text(tmp_path / "a") == "Zürich 5°"


def test_writing_makes_folders_and_leaves_only_the_file(tmp_path):
    atomic.write_text(tmp_path / "new" / "a.txt", "é")
    assert [path.read_bytes() for path in (tmp_path / "new").iterdir()] == ["é".encode()]


def test_writing_keeps_links_and_permissions(tmp_path):
    (tmp_path / "real").touch(mode=0o600)
    (tmp_path / "link").symlink_to("real")
    atomic.write_text(tmp_path / "link", "new")
    assert (tmp_path / "real").read_text() == "new"
    assert (tmp_path / "real").stat().st_mode & 0o777 == 0o600


def test_a_full_disk_leaves_the_old_file(tmp_path, monkeypatch):
    def fail(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    (tmp_path / "a").write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(InputError, match="No space left"):
        atomic.write_text(tmp_path / "a", "new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(("name", "cause"), [(".", "is a folder"), ("file/a", "folders is a file")])
def test_an_unwritable_place_is_named(tmp_path, name, cause):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match=cause):
        atomic.write_bytes(tmp_path / name, b"")
