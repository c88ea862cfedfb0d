"""The torque that a burning engine gives at the wheels."""

from tierod.signals.lookup import interpolate
from tierod.vehicle.longitudinal import Engine


def wheel_torque(engine: Engine, wheel_speed_radps: float) -> float:
    curve = engine.curve
    if curve is None:
        return engine.torque_nm or 0.0
    speed = abs(wheel_speed_radps)
    ratio = next((ratio for ratio in curve.gear_ratios if ratio * speed < curve.shift_up_radps), curve.gear_ratios[-1])
    if ratio * speed > curve.engine_speeds_radps[-1]:
        return 0.0
    return ratio * interpolate(ratio * speed, curve.engine_speeds_radps, curve.torques_nm)
