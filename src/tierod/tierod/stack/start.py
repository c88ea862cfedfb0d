"""Starts the stack's nodes as child processes, where there is no `ros2 launch`."""

import json
import os
import sys
from collections.abc import Iterable

from tierod.processes.group import ProcessGroup
from tierod.stack.options import StackOptions
from tierod.stack.plan import NodePlan, node_environment
from tierod.stack.supervisor import Process


def node_arguments(node: NodePlan, options: StackOptions) -> list[str]:
    arguments = [member.name for member in node.members] + ["--ros-args", "-r", f"__ns:={node.namespace(options)}"]
    if options.params_file:
        arguments += ["--params-file", options.params_file]
    # No two nodes give one name different meanings, so those in one process can share their parameters.
    parameters = {name: value for member in node.members or [node] for name, value in member.parameters.items()}
    for name, value in parameters.items():
        arguments += ["-p", f"{name}:={json.dumps(value, ensure_ascii=False)}"]
    return arguments


def as_process(node: NodePlan, options: StackOptions) -> Process:
    command = [sys.executable, "-m", f"tierod.nodes.{node.name}", *node_arguments(node, options)]
    return Process(node.label, command, node.restarted, node.vital)


def start_nodes(group: ProcessGroup, nodes: Iterable[NodePlan], options: StackOptions) -> None:
    for node in nodes:
        group.start(node.label, as_process(node, options).command, {**os.environ, **node_environment(options)})
