import pytest

from tierod.autopilot.usb import find_conf
from tierod.errors import InputError


class Computer:
    """The links and the mount table that Linux keeps."""

    def __init__(self, root):
        self._root = root
        (root / "disk/by-id").mkdir(parents=True)
        (root / "mounts").write_text("proc /proc proc rw 0 0\n")

    def plug(self, device, label=None, file=None, bus="usb"):
        link = self._root / f"disk/by-id/{bus}-Maker_{device}-part1"
        if not link.is_symlink():
            link.symlink_to(f"../../{device}")
        if label is None:
            return None
        folder = self._root / label
        folder.mkdir()
        with (self._root / "mounts").open("a") as table:
            print(self._root / device, str(folder).replace(" ", r"\040"), "vfat rw 0 0", file=table)
        if file:
            (folder / file).touch()
        return folder

    def find(self):
        return find_conf(self._root / "disk", self._root / "mounts")


def test_the_one_usb_drive_with_the_file_is_found(tmp_path):
    computer = Computer(tmp_path)
    computer.plug("sda1", "internal", "autopilot.conf", bus="ata")
    computer.plug("sdb1", "photos")
    stick = computer.plug("sdc1", "MY STICK", "autopilot.conf")
    assert computer.find() == stick / "autopilot.conf"


def test_a_drive_that_is_mounted_twice_is_one_drive(tmp_path):
    computer = Computer(tmp_path)
    folders = [computer.plug("sdb1", label, "autopilot.conf") for label in "ab"]
    assert computer.find().parent in folders


@pytest.mark.parametrize(
    ("drives", "cause"),
    [
        ([], "no USB drive"),
        ([("sdb1",)], "not mounted"),
        ([("sdb1", "a")], "there is no autopilot.conf"),
        ([("sdb1", "a", "autopilot.conf.txt")], "Rename it"),
        ([("sdb1", "a", "autopilot.conf"), ("sdc1", "b", "autopilot.conf")], "several USB drives"),
    ],
)
def test_anything_else_is_explained(tmp_path, drives, cause):
    computer = Computer(tmp_path)
    for drive in drives:
        computer.plug(*drive)
    with pytest.raises(InputError, match=cause):
        computer.find()
