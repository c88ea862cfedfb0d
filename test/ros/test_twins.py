"""The stack's records and their tierod_msgs twins."""

from dataclasses import fields, is_dataclass

import pytest
import tierod_msgs.msg
from rclpy.serialization import deserialize_message, serialize_message

from tierod.nodes.messages.standard import drive_message, read_drive
from tierod.nodes.messages.twins import Twin
from tierod.records import commands, hardware, reports, status

RECORDS = {
    name: value
    for module in (commands, hardware, reports, status)
    for name, value in vars(module).items()
    if is_dataclass(value)
}
# These have no twin, and are read field by field.
NESTED = ("MotionProfile", "ProfileStep", "Journal")
MESSAGES = [name for name in dir(tierod_msgs.msg) if name[0].isupper() and name not in NESTED]


def example(record_type, number_type):
    """No two numbers or texts are alike, and a tenth would not survive a float32."""
    values = {}
    for index, field in enumerate(fields(record_type), 1):
        number = number_type(index + 0.1)
        kinds = {float: number, int: index, bool: True, str: field.name}
        kinds |= {list[float]: [number], list[int]: [index], list[str]: ["a", "b"]}
        values[field.name] = number_type(1_700_000_000.25) if field.name == "stamp_s" else kinds[field.type]
    return record_type(**values)


def over_the_wire(message):
    return deserialize_message(serialize_message(message), type(message))


@pytest.mark.parametrize("name", MESSAGES)
def test_a_message_has_the_fields_of_its_record(name):
    expected = {"header" if field.name == "stamp_s" else field.name for field in fields(RECORDS[name])}
    assert set(getattr(tierod_msgs.msg, name).get_fields_and_field_types()) == expected


@pytest.mark.parametrize("number_type", [float, int])
@pytest.mark.parametrize("name", MESSAGES)
def test_a_record_survives_the_wire_even_with_ints_for_floats(name, number_type):
    twin, record = Twin(RECORDS[name]), example(RECORDS[name], number_type)
    assert twin.to_record(over_the_wire(twin.fill(twin.message_type(), record))) == record


def test_a_navigators_ints_are_sent_as_the_numbers_meant():
    command = commands.DriveCommand(5, 1, 2, 3, 4, stamp_s=7)
    assert read_drive(over_the_wire(drive_message(command, "base_link"))) == command
