"""`tierod up`: runs the nodes until stopped."""

import os
from inspect import Parameter, Signature
from typing import Any

from tierod.cli.options import start_option
from tierod.processes.interrupts import StopRequest
from tierod.stack.options import OPTIONS, StackOptions


def up(**given: Any) -> None:
    """Run the nodes until stopped, for your own navigation to drive."""
    with StopRequest(final=True) as stop:
        from tierod.stack.plan import as_process, default_vehicle, new_log_folder, node_environment, plan_nodes
        from tierod.stack.supervisor import hand_over
        from tierod.toolchain.ros import require_ros

        given["vehicle"] = given["vehicle"] or default_vehicle(given["hardware"])
        given["log_dir"] = new_log_folder(given["log_dir"])
        options = StackOptions(**given)
        nodes = plan_nodes(options)
        require_ros()
        environment = {**os.environ, **node_environment(options)}
        hand_over([as_process(node, options) for node in nodes], environment, options.log_dir, stop)


_DEFAULTS = {name: start_option(name) for name in OPTIONS} | {"vehicle": start_option("vehicle", default="")}
up.__annotations__ = {name: StackOptions.__annotations__[name] for name in OPTIONS}
up.__signature__ = Signature(  # type: ignore[attr-defined]
    [Parameter(name, Parameter.KEYWORD_ONLY, default=default) for name, default in _DEFAULTS.items()]
)
