"""Starts the stack's nodes as child processes, where there is no `ros2 launch`."""

import json
import os
import sys
from collections.abc import Iterable

from tierod.processes.group import ProcessGroup
from tierod.stack.plan import NodePlan, StackOptions, network_environment


def ros_arguments(node: NodePlan, options: StackOptions) -> list[str]:
    arguments = ["--ros-args", "-r", f"__ns:={node.namespace(options)}"]
    if options.params_file:
        arguments += ["--params-file", options.params_file]
    for name, value in node.parameters.items():
        arguments += ["-p", f"{name}:={json.dumps(value, ensure_ascii=False)}"]
    return arguments


def start_node(group: ProcessGroup, label: str, node: NodePlan, options: StackOptions) -> None:
    # numpy would start a thread for each core in each node, and no node has a use for them.
    environment = {"OPENBLAS_NUM_THREADS": "1", **os.environ, **network_environment(options)}
    group.start(label, [sys.executable, "-m", f"tierod.nodes.{node.name}", *ros_arguments(node, options)], environment)


def start_nodes(group: ProcessGroup, nodes: Iterable[NodePlan], options: StackOptions) -> None:
    for node in nodes:
        start_node(group, node.label, node, options)


def describe_exit(name: str, status: int) -> str:
    how = f"was killed by signal {-status}" if status < 0 else f"ended with status {status}"
    return f"the {name} node {how}"
