"""`tierod record` as a whole program."""

from support.ros_stack import TIEROD, Program, new_namespace


def test_with_no_stack_it_gives_up_and_leaves_no_file(tmp_path):
    with Program(
        tmp_path, *TIEROD, "record", "--out", "log.csv", "--wait", "0.2", "--namespace", new_namespace()
    ) as it:
        assert it.wait_for_clean_end() == 1
    assert not (tmp_path / "log.csv").exists()
