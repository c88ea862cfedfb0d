"""A controller board on a CAN bus."""

from pydantic import Field

from tierod.files.models import Section


class CanBoard(Section):
    port: str = Field("can0", description="A SocketCAN interface, or a serial adapter's device.")
