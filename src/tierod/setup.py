"""For colcon, which runs this in its own folder. pip uses pyproject.toml in the root instead."""

from pathlib import Path
from xml.etree import ElementTree

from setuptools import find_packages, setup

# Links to the root's folders: `colcon build --symlink-install` cannot take paths that leave the package.
SHARED_FOLDERS = ("config", "launch", "src/tierod_gazebo/src", "urdf", "worlds")

shared_files = [
    (f"share/tierod/{path.parent}", [str(path)])
    for folder in SHARED_FOLDERS
    for path in sorted(Path(folder).rglob("*"))
    if path.is_file() and "__pycache__" not in path.parts
]
nodes = [path.stem for path in sorted(Path("tierod/nodes").glob("*.py")) if b"\ndef main(" in path.read_bytes()]

setup(
    name="tierod",
    version=ElementTree.parse("package.xml").findtext("version"),
    packages=find_packages(include=["tierod", "tierod.*"]),
    package_data={"": ["*.cmake", "*.yaml", "py.typed"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/tierod"]),
        ("share/tierod", ["package.xml"]),
        *shared_files,
    ],
    entry_points={
        "console_scripts": ["tierod = tierod.cli.main:main", *(f"{node} = tierod.nodes.{node}:main" for node in nodes)]
    },
    zip_safe=False,
)
