"""A VESC motor controller."""

from pydantic import Field

from tierod.files.models import Section


class Vesc(Section):
    port: str = Field("/dev/ttyACM0", description="The serial device.")
