"""Which messages a node takes and sends."""

from typing import Any, NamedTuple


class Topic(NamedTuple):
    name: str
    type: str
    rate_hz: float = 0.0


class Wiring(NamedTuple):
    name: str
    namespace: str
    inputs: list[Topic]
    outputs: list[Topic]
    source: bool = False
    relay: bool = False
    """It passes its input on as it is: to its output, or with none to the hardware."""

    @classmethod
    def from_json(cls, fields: list[Any]) -> "Wiring":
        name, namespace, inputs, outputs, source, relay = fields
        return cls(
            name, namespace, [Topic(*each) for each in inputs], [Topic(*each) for each in outputs], source, relay
        )
