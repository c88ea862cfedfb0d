"""What autopilot.conf may ask of tierod's own follower: nothing that loads code, or changes the car's description."""

from tierod.autopilot.arguments import Arguments, parameter_value
from tierod.control.navigation import BUILT_IN
from tierod.errors import InputError
from tierod.files.models import Section, parse_model
from tierod.files.problems import closest_name
from tierod.files.text import shorten
from tierod.vehicle.sections.behaviour import Convoy, Following

NODE_NAME = "autopilot_follower"
_INPUTS = ("path", "pose", "scan", "leader/pose", "odom")


class _Settings(Section):
    navigator: str = ""
    map_frame: str = ""
    publish_map_tf: bool = False
    following: Following | None = None
    convoy: Convoy | None = None


def follower_problems(arguments: Arguments) -> list[str]:
    problems = [problem for name, text in arguments.parameters.items() if (problem := _parameter_problem(name, text))]
    if arguments.plain or arguments.node_name or arguments.namespace or "--params-file" in arguments.options:
        problems.append("the follower takes only parameters, remaps and log options. Remove the rest.")
    for name in arguments.remaps:
        if name not in _INPUTS:
            cure = f"If it is a parameter, write _{name}:=. Its inputs are {', '.join(_INPUTS)}."
            problems.append(f"the follower has no input {name} to remap. {cure}")
    return problems


def _parameter_problem(name: str, text: str) -> str:
    value = parameter_value(name, text)
    if name == "navigator" and value not in list(BUILT_IN):
        meant = closest_name(text, BUILT_IN)
        cure = f"Did you mean {meant}?" if meant else f"Give one of {', '.join(BUILT_IN)}; no code is loaded from here."
        return f"the follower has no built-in navigator '{shorten(text)}'. {cure}"
    if name in Following.model_fields:
        return f"the follower's {name} is called following.{name}."
    section, dot, key = name.partition(".")
    try:
        parse_model(_Settings, {section: {key: value} if dot else value}, "the follower's parameters")
    except InputError as error:
        return str(error)
    return ""
