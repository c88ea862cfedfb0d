from tierod.records.status import Condition, Level
from tierod.safety.motion import findings

CODES = {
    "encoder_dead": ["WHEEL_DEAD"],
    "steering_link": ["STEERING_LINK", "STEERING_LINK_OR_GYRO"],
    "steering_reversed": ["STEERING_REVERSED", "STEERING_REVERSED_OR_GYRO"],
} | {
    code: [code.upper()]
    for code in (
        *("wheel_frozen", "wheel_reversed", "wheel_scale", "accelerometer", "wheel_or_accelerometer", "stuck_throttle"),
        *("dead_brake", "overspeed", "against_gear", "rolling", "too_steep", "wheel_or_steering", "gyro_dead"),
        *("gyro_wrong", "pose_frozen", "pose_jump", "pose_drift", "on_stand"),
    )
}


def test_each_finding_has_its_published_code_and_an_explanation_and_only_the_stand_is_no_fault():
    found = {name: each for name, each in vars(findings).items() if isinstance(each, Condition)}
    assert {name: each.code for name, each in found.items()} == {name: code for code in CODES for name in CODES[code]}
    assert {name: each.level for name, each in found.items() if each.level != Level.FAULT} == {
        "ON_STAND": Level.WARNING
    }
    assert all(each.detail for each in found.values())


def test_the_wheel_is_distrusted_by_every_finding_that_may_be_its_fault():
    codes = {"encoder_dead", "wheel_frozen", "wheel_reversed", "wheel_scale", "wheel_or_accelerometer"}
    assert {each.code for each in findings.WRONG_WHEEL} == codes
