"""Injects faults into a running simulation."""

from std_msgs.msg import String

from tierod.nodes.core.node import LATCHED, VehicleNode
from tierod.nodes.core.services import serve
from tierod.records.status import Answer
from tierod.sim.faults import FAULTS, missing_part


class FaultServices:
    def __init__(self, node: VehicleNode, faults: set[str]) -> None:
        self._node, self._faults = node, faults
        self._announced: set[str] | None = None
        self._publisher = node.advertise(String, "sim/faults", LATCHED)
        for name in FAULTS:
            self._offer(name)
        serve(node, "sim/repair", self._repair)

    def announce(self) -> None:
        """Faults of the commands are not the car's to act out, so the gate must hear of them."""
        if self._faults != self._announced:
            self._announced = set(self._faults)
            self._publisher.publish(String(data=" ".join(sorted(self._faults))))

    def _offer(self, name: str) -> None:
        async def inject() -> Answer:
            if part := missing_part(name, self._node.vehicle_file, self._node.emulated):
                return Answer(False, f"{self._node.vehicle.name} has no {part}")
            self._faults.add(name)
            return Answer(True, f"{FAULTS[name]}, until sim/repair")

        serve(self._node, f"sim/fault/{name}", inject)

    async def _repair(self) -> Answer:
        repaired = ", ".join(sorted(self._faults)) or "nothing"
        self._faults.clear()
        return Answer(True, f"repaired {repaired}")
