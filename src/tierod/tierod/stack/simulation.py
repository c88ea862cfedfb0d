"""What the plan needs to know of a simulation. A real car's start never loads this."""

from dataclasses import replace

from tierod.records.hardware import SIMULATORS
from tierod.sim.backends import BACKENDS
from tierod.sim.emulators.wire import make_emulator
from tierod.sim.scenario import RunSetup, Scenario
from tierod.stack.options import StackOptions


def check_simulation(options: StackOptions) -> bool:
    """Whether the simulator needs a process of its own. Raises InputError for what it cannot do."""
    shared = {name: getattr(options, name) for name in ("speed", "gui", "convoy", "vesc_config", "rays", "set")}
    scenario = Scenario(options.vehicle, options.track, SIMULATORS.get(options.hardware, "builtin"), **shared)
    setup, backend = RunSetup(scenario), BACKENDS[scenario.physics]
    backend.check(setup.world, replace(scenario.backend_options(), gazebo_ros=options.gazebo_ros))
    if options.emulate:
        make_emulator(options.hardware, setup.vehicle)
    return backend.renders or options.convoy  # a convoy's simulator serves two processes
