from tierod.safety.fault_list import FaultList


def test_each_source_keeps_its_first_fault_in_the_order_in_which_they_came():
    faults = FaultList()
    faults.add("steering", "rack_jam", "It is jammed.")
    faults.add("brake", "brake_leak", "it leaks")
    faults.add("steering", "node_lost", "it is gone")
    assert faults
    assert faults.codes() == {"steering": "rack_jam", "brake": "brake_leak"}
    assert faults.lines() == ["rack_jam: It is jammed.", "brake_leak: it leaks"]
    assert faults.explanation() == "It is jammed; it leaks"


def test_a_source_may_correct_its_code_but_only_a_lost_device_may_reword_it():
    faults = FaultList()
    for source, code, detail in (
        ("steering", "steering_fault", "unsure"),
        ("steering", "rack_jam", "jammed"),
        ("steering", "rack_jam", "still jammed"),
        ("bridge", "hardware_lost", "unplugged"),
        ("bridge", "hardware_lost", "back"),
    ):
        faults.add(source, code, detail, correcting=True)
    assert faults.lines() == ["rack_jam: jammed", "hardware_lost: back"]


def test_a_silent_source_that_returns_is_said_to_be_back():
    faults = FaultList()
    for source in ("imu", "gate"):
        faults.add(source, "node_lost", f"{source} has gone silent")
    faults.back = ["imu"]
    assert faults.explanation() == "imu was silent, and is back; gate has gone silent"


def test_a_reset_empties_the_list_and_is_counted():
    faults = FaultList()
    for count in range(3):
        assert (bool(faults), faults.reset_count) == (False, count)
        faults.add("brake", "brake_leak", "it leaks")
        faults.reset()
