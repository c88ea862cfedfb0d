"""The car's status and its nodes' health as a standard diagnostics message."""

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue

from tierod.nodes.messages.standard import set_header
from tierod.records.status import Health, Level, VehicleStatus

LEVELS = {
    Level.OK: DiagnosticStatus.OK,
    Level.DRIVING: DiagnosticStatus.OK,
    Level.WARNING: DiagnosticStatus.WARN,
    Level.CALIBRATING: DiagnosticStatus.WARN,
    Level.WAITING: DiagnosticStatus.STALE,
}


def diagnostics_message(prefix: str, vehicle: str, status: VehicleStatus, everyone: list[Health]) -> DiagnosticArray:
    def entry(name: str, level: str, message: str, **values: str) -> DiagnosticStatus:
        return DiagnosticStatus(
            level=LEVELS.get(level, DiagnosticStatus.ERROR),
            name=f"{prefix}: {name}",
            message=message,
            hardware_id=vehicle,
            values=[KeyValue(key=key, value=value) for key, value in values.items()],
        )

    level = Level.FAULT if status.faults else Level.WARNING if status.warnings else Level.OK
    entries = [entry("vehicle", level, status.reason or "driving", mode=status.mode)]
    entries += [entry(health.source, health.level, health.detail or "ok", code=health.code) for health in everyone]
    return set_header(DiagnosticArray(status=entries), status.stamp_s, "")
