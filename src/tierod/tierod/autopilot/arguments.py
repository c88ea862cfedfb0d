"""A node's arguments, written as for rosrun or as for `ros2 run`, or both."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import yaml

from tierod.errors import InputError
from tierod.files.problems import closest_name
from tierod.files.text import shorten
from tierod.files.yaml_files import read_yaml

_TOKEN = r"[A-Za-z_]\w*"
_NODE_PREFIX = rf"(?:{_TOKEN}:)?"
_TOPIC = rf"(?:~/|/)?{_TOKEN}(?:/{_TOKEN})*"
_PARAMETER = rf"{_NODE_PREFIX}{_TOKEN}(?:[./]\w+)*"
_LOG_LEVEL = r"(?i)(?:[\w.]+:=)?(?:debug|info|warn|error|fatal)"
_SWITCHES = tuple(
    f"--{to}-{kind}-logs" for to in ("enable", "disable") for kind in ("rosout", "stdout", "external-lib")
)
_WITH_VALUE = ("-p", "--param", "-r", "--remap", "--params-file", "--log-level")
_CODE_FILE = re.compile(r"\.(?:so|py|pyc|sh)(?:\.\d+)*(?:$|['\"\],:])")
_PAST_THE_GATE = re.compile(r"(?:^|/)(?:(?:gate|steering|brake)/command|hardware/\w+_output)$")
_LONGEST_NAME = 100
_LONGEST_VALUE = 2000
_DEEPEST_LIST = 8


@dataclass
class Arguments:
    plain: list[str] = field(default_factory=list)
    parameters: dict[str, str] = field(default_factory=dict)
    """Each value is YAML, as written."""
    remaps: dict[str, str] = field(default_factory=dict)
    options: list[str] = field(default_factory=list)
    """The other ROS arguments."""
    node_name: str = ""
    namespace: str = ""
    """Below the car's."""


def parse_arguments(words: Sequence[str], folder: Path) -> tuple[Arguments, list[str]]:
    """The arguments, and all that is wrong with them. A parameter file is looked for from `folder`."""
    arguments = Arguments()
    problems = [
        f"'{shorten(word)}' names a file of code. Install it as a ROS package instead."
        for word in words
        if _CODE_FILE.search(word)
    ]
    for option, value in _options(words):
        try:
            _add(arguments, option, value, folder)
        except InputError as error:
            problems.append(str(error))
    return arguments, problems


def parameter_value(name: str, text: str) -> object:
    """ROS takes a scalar, or a list of scalars."""
    value: object = None
    if len(text) <= _LONGEST_VALUE and text.count("[") + text.count("{") <= _DEEPEST_LIST:
        try:
            value = yaml.load(text, Loader=yaml.BaseLoader)  # it makes only text, lists and mappings
        except (yaml.YAMLError, RecursionError):
            value = None
    if isinstance(value, str) or (isinstance(value, list) and all(isinstance(item, str) for item in value)):
        return value
    raise InputError(
        f"the parameter {name} is '{shorten(text)}', but must be a number, a word or a list. "
        f"Put one that has spaces in single quotes: {name}:='[1, 2]'."
    )


def _options(words: Sequence[str]) -> Iterator[tuple[str, str | None]]:
    """Everything in ROS 2's terms: an option with its value. The option of a plain argument is empty."""
    for_ros = False
    remaining = list(reversed(words))
    while remaining:
        word = remaining.pop()
        if word == "--ros-args" or (for_ros and word == "--"):
            for_ros = word != "--"
        elif word in _WITH_VALUE and (for_ros or (remaining and ":=" in remaining[-1])):
            value = remaining.pop() if remaining else None
            yield (word, value) if for_ros else ("misplaced", word)
        elif ":=" in word and not word.startswith("-") and not for_ros:
            yield ("-p", word[1:]) if re.match(r"_[^_]", word) else ("-r", word)
        else:
            yield (word or "''", None) if for_ros or word.startswith("--ros") else ("", word)


def _add(arguments: Arguments, option: str, value: str | None, folder: Path) -> None:
    if option in _SWITCHES:
        arguments.options.append(option)
    elif value is None:
        raise InputError(_unknown_option(option))
    elif option == "misplaced":
        raise InputError(f"{value} is an option of ROS 2. Write --ros-args before it.")
    elif option in ("-p", "--param"):
        _add_parameter(arguments, *_sides(value))
    elif option in ("-r", "--remap"):
        _add_remap(arguments, *_sides(value))
    elif option == "--params-file":
        arguments.options += [option, str(_parameter_file(folder / value))]
    elif option == "--log-level":
        _check(value, _LOG_LEVEL, "a log level. Give debug, info, warn, error or fatal")
        arguments.options += [option, value]
    elif re.match(r"_\w+:?=", value):
        raise InputError(f"'{shorten(value)}' looks like a parameter. Write it as _name:=value.")
    else:
        arguments.plain.append(value)


def _unknown_option(option: str) -> str:
    if option in _WITH_VALUE:
        return f"{option} has nothing after it. Add its value."
    if ":=" in option:
        return f"'{shorten(option)}' follows --ros-args, so it needs -p (a parameter) or -r (a remap) before it."
    meant = closest_name(option, ("--ros-args", *_WITH_VALUE, *_SWITCHES))
    cure = f"Did you mean {meant}?" if meant else f"They are {', '.join(_WITH_VALUE)} and the log switches."
    return f"'{shorten(option)}' is not among the ROS options that the autopilot takes. {cure}"


def _sides(rule: str) -> tuple[str, str]:
    name, _, value = rule.partition(":=")
    if not (name and value):
        raise InputError(f"'{shorten(rule)}' is incomplete. Write name:=value, with no spaces.")
    return name, value


def _add_parameter(arguments: Arguments, name: str, value: str) -> None:
    _check(name, _PARAMETER, "a parameter's name. Use letters, digits, _ and dots")
    name = name.replace("/", ".")  # ROS 1 nests with a slash
    parameter_value(name, value)
    if name in arguments.parameters:
        raise InputError(f"the parameter {name} is given twice. Remove one.")
    arguments.parameters[name] = value


def _add_remap(arguments: Arguments, name: str, target: str) -> None:
    if name in ("__name", "__node"):
        arguments.node_name = _check(target, _TOKEN, "a node's name. Use letters, digits and _")
    elif name == "__ns":
        _check(target, rf"/|/?{_TOKEN}(?:/{_TOKEN})*", "a namespace. Use letters, digits, _ and /")
        arguments.namespace = target.strip("/")
    elif re.search(r"(?:^|:)__", name):
        raise InputError(f"'{shorten(name)}' cannot be set here. Of the special names, use __name, __node or __ns.")
    else:
        name, target = (re.sub(r"^~(?!/)", "~/", each) for each in (name, target))  # ROS 1 has no slash there
        _check(name, _NODE_PREFIX + _TOPIC, "a topic's name. Use letters, digits, _ and /")
        _check(target, _TOPIC, f"a topic's name. If {name} is a parameter, write _{name}:=")
        if _PAST_THE_GATE.search(target):
            raise InputError(f"{target} would lead past the gate. Send commands on drive.")
        arguments.remaps.setdefault(name, target)


def _check(text: str, pattern: str, what: str) -> str:
    if len(text) > _LONGEST_NAME or not re.fullmatch(pattern, text, re.ASCII):
        raise InputError(f"'{shorten(text)}' is not {what}.")
    return text


def _parameter_file(path: Path) -> Path:
    try:
        found = path.is_file() and not path.is_symlink()
    except OSError:
        found = False
    if not found:
        raise InputError(f"the parameter file '{shorten(path.name)}' is missing, or a link. Put it beside this file.")
    try:
        content = read_yaml(path, keep_case=True)
    except InputError:
        # The reader's own message would quote a file that may be none of the stick's business.
        raise InputError(f"the parameter file '{shorten(path.name)}' is not valid YAML. Correct it.") from None
    if _CODE_FILE.search(str(content)):
        raise InputError(f"the parameter file '{shorten(path.name)}' names a file of code. Install that in a package.")
    return path.absolute()
