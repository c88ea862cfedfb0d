import os
from concurrent.futures import ThreadPoolExecutor

import pytest

from support.processes import is_running, wait_until
from tierod.errors import SetupError
from tierod.toolchain.cache import build_once, cached_folder, is_built


def test_other_inputs_get_another_folder():
    assert cached_folder("thing", ["a", "b"]) == cached_folder("thing", ["a", "b"])
    assert cached_folder("thing", ["a", "b"]) != cached_folder("thing", ["ab"])


def test_concurrent_callers_share_one_build(tmp_path):
    folder = tmp_path / "thing"

    def steps(build):
        build.run(["sh", "-c", 'sleep 0.2; echo built >> "$0"', tmp_path / "builds"], os.environ, "")

    def call(_):
        build_once(folder, "building", steps)
        return is_built(folder)

    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(call, range(4)))
    assert (tmp_path / "builds").read_text() == "built\n"


def test_an_interrupted_build_starts_again_from_nothing(tmp_path):
    folder = tmp_path / "thing"

    def interrupted(build):
        (build.folder / "half").touch()
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        build_once(folder, "building", interrupted)
    assert not is_built(folder)
    build_once(folder, "building", lambda build: (build.folder / "whole").touch())
    assert sorted(path.name for path in folder.iterdir()) == [".complete", "whole"]


def test_a_failed_step_shows_its_output_and_the_cure(tmp_path):
    with pytest.raises(SetupError, match="the cause\nThe cure"):
        build_once(
            tmp_path / "thing",
            "building",
            lambda build: build.run(["sh", "-c", "echo the cause; exit 1"], os.environ, "The cure"),
        )
    assert not is_built(tmp_path / "thing")


def test_a_step_leaves_no_process_even_one_that_ignores_sigterm(tmp_path):
    command = ["sh", "-c", 'trap "" TERM; sleep 60 & echo $! > "$0"', tmp_path / "pid"]
    build_once(tmp_path / "thing", "building", lambda build: build.run(command, os.environ, ""))
    assert wait_until(lambda: not is_running(int((tmp_path / "pid").read_text())))


def test_an_unusable_cache_is_named_with_the_cure(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(SetupError, match="TIEROD_CACHE"):
        build_once(tmp_path / "file" / "thing", "building", lambda build: None)
