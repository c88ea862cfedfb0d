"""ROS 1 and ROS 2 bags as logs of driving."""

from pathlib import Path


def is_bag(path: Path) -> bool:
    if path.is_dir():
        return (path / "metadata.yaml").is_file() or any(path.glob("*.mcap"))
    return path.suffix.lower() in (".bag", ".db3", ".mcap")
