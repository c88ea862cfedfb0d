"""Reads autopilot.conf, which may come from a stranger. Reading it starts nothing."""

import re
import shlex
import stat
import sys
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from tierod.autopilot import own_follower
from tierod.autopilot.arguments import Arguments, parse_arguments
from tierod.autopilot.conf_syntax import Problem, split_entries, split_words
from tierod.autopilot.packages import OWN_PACKAGE, Packages
from tierod.errors import InputError
from tierod.files.text import FilePath, read_text
from tierod.files.versions import refuse_newer_comment

FORMAT = 1
MAX_BYTES = 64_000
MAX_NODES = 32
RECORDER = "recorder"
_MAX_PROBLEMS_SHOWN = 100


@dataclass(frozen=True)
class ConfNode:
    name: str
    """Of its process and its log. No other in the file has it."""
    package: str
    executable: str
    program: Path | None
    """None for tierod's follower."""
    arguments: Arguments
    private_path: bool = False
    """The file has a follower, so `path` must not reach the stack's own, which would drive as well."""

    def command(self, car_namespace: str, car_arguments: Sequence[str]) -> list[str]:
        """`car_arguments` are the ROS arguments that tell a node of tierod which car it is in."""
        arguments = self.arguments
        if self.program is None:
            words = [sys.executable, "-m", f"tierod.nodes.{own_follower.NODE_NAME}", "--ros-args", *car_arguments]
        else:
            words = [str(self.program), *arguments.plain, "--ros-args"]
        namespace = _joined(car_namespace, arguments.namespace)
        remaps = {"__ns": namespace, **arguments.remaps}
        if node_name := arguments.node_name if self.program else own_follower.NODE_NAME:
            remaps["__node"] = node_name
        if self.private_path:
            shared, private = _joined(car_namespace, "path"), _joined(car_namespace, "autopilot/path")
            for name, target in arguments.remaps.items():
                if shared == (target if target.startswith("/") else _joined(namespace, target)):
                    remaps[name] = private
            remaps.setdefault(shared, private)  # the first rule that fits is taken, so this one comes last
        for option, rules in (("-r", remaps), ("-p", arguments.parameters)):
            for name, value in rules.items():
                words += [option, f"{name}:={value}"]
        return words + arguments.options


def read_conf(path: FilePath, allowed: Sequence[str] = ()) -> list[ConfNode]:
    """Raises InputError with every problem, one a line. `allowed` is as for `Packages`."""
    path = Path(path)
    content = _read_plain_file(path)
    refuse_newer_comment(path, content.split("\n"), FORMAT)
    entries, problems = split_entries(content)
    if len(entries) > MAX_NODES:
        problems.append(Problem(entries[MAX_NODES].line, f"there are over {MAX_NODES} commands. Remove some."))
    packages = Packages(allowed)
    nodes: list[ConfNode] = []
    for entry in entries[:MAX_NODES]:
        try:
            nodes.append(_node(entry.text, path.parent, packages, nodes))
        except InputError as error:
            problems += [Problem(entry.line, text) for text in str(error).splitlines()]
    if problems:
        lines = [f"{path}, line {line}: {text}" for line, text in sorted(problems, key=lambda each: each.line)]
        if len(lines) > _MAX_PROBLEMS_SHOWN:
            lines[_MAX_PROBLEMS_SHOWN:] = [f"{path}: and {len(lines) - _MAX_PROBLEMS_SHOWN} more."]
        raise InputError("\n".join(lines))
    if not nodes:
        raise InputError(f'{path}: lists no node. Write each as "package executable", with commas between.')
    has_follower = any(node.package == OWN_PACKAGE for node in nodes)
    return [replace(node, private_path=has_follower) for node in nodes]


def describe_conf(path: FilePath) -> list[str]:
    lines = []
    for node in read_conf(path):
        given = node.arguments
        parts = {
            "arguments": shlex.join(given.plain),
            "parameters": ", ".join(f"{name} = {value}" for name, value in given.parameters.items()),
            "remaps": ", ".join(f"{name} to {target}" for name, target in given.remaps.items()),
            "namespace": given.namespace,
            "options": shlex.join(given.options),
        }
        details = "".join(f"; {title} {text}" for title, text in parts.items() if text)
        lines.append(f"{node.name}: {node.package} {node.executable}{details}")
    return lines


def _read_plain_file(path: Path) -> str:
    """A pipe or a device could block for ever, and a link could have any file on the car quoted in the errors."""
    with suppress(OSError):  # read_text explains these
        if stat.S_IFMT(path.lstat().st_mode) not in (stat.S_IFREG, stat.S_IFDIR):
            raise InputError(f"{path}: is a link, a pipe or a device. Make it an ordinary file.")
    return read_text(path, max_bytes=MAX_BYTES)


def _node(command: str, folder: Path, packages: Packages, earlier: list[ConfNode]) -> ConfNode:
    words = split_words(command)
    if words[:1] in (["rosrun"], ["ros2"], ["roslaunch"]):
        raise InputError(f"write only what would follow rosrun or ros2 run, without {words[0]}. No launch file is run.")
    if len(words) < 2 or ":=" in words[1]:
        raise InputError('a command needs a package and an executable, as in "gyro gyro_node".')
    package, executable, *rest = words
    arguments, problems = parse_arguments(rest, folder)
    program = None
    try:
        program = packages.find(package, executable)
    except InputError as error:
        problems.insert(0, str(error))
    else:
        if program is None:
            problems += own_follower.follower_problems(arguments)
            if any(node.program is None for node in earlier):
                problems.append("a second follower would fight the first for the car. Remove one.")
    if problems:
        raise InputError("\n".join(problems))
    stem = name = arguments.node_name or re.sub(r"\W", "_", executable.removesuffix(".py"))
    number = 1
    while name in (RECORDER, *(node.name for node in earlier)):
        number += 1
        name = f"{stem}_{number}"
    return ConfNode(name, package, executable, program, arguments)


def _joined(*names: str) -> str:
    return "/" + "/".join(filter(None, (name.strip("/") for name in names)))
