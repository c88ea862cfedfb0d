import os
import shutil
import signal
import subprocess
from pathlib import Path

import pytest

from support.processes import is_running, wait_until
from tierod.resources import share_path

RUN = share_path("scripts", "run")
needs_environment = pytest.mark.skipif(
    not Path(os.environ.get("VIRTUAL_ENV", ""), ".complete").exists(), reason="not run by scripts/test"
)


def run(*command, **options):
    return subprocess.run(command, capture_output=True, text=True, timeout=200, **options)


@needs_environment
def test_the_command_takes_over_the_process_in_the_callers_folder(tmp_path):
    command = [RUN, "sh", "-c", 'echo $$; pwd; echo "$0"; exit 7', "two words"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout.read().splitlines() == [str(process.pid), str(tmp_path), "two words"]
    assert process.returncode == 7


@needs_environment
def test_a_second_checkout_in_a_path_with_a_space_runs_its_own_code(tmp_path):
    checkout = tmp_path / "my car"
    for folder in ("scripts", "src"):
        shutil.copytree(share_path(folder), checkout / folder, symlinks=True)
    shutil.copy(share_path("pyproject.toml"), checkout)
    result = run(checkout / "scripts" / "run", "python", "-c", "import tierod; print(tierod.__file__)")
    assert Path(result.stdout.strip()).is_relative_to(checkout)


@needs_environment
def test_an_unknown_command_is_named():
    result = run(RUN, "no-such-command")
    assert result.returncode == 127
    assert "cannot run no-such-command" in result.stderr


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_stopping_the_set_up_leaves_no_process_and_no_traceback(tmp_path, stop):
    environment = {**os.environ, "TIEROD_CACHE": str(tmp_path), "PIP_NO_INDEX": "1"}
    with subprocess.Popen(
        [RUN, "true"],
        env=environment,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job inherits it as ignored
    ) as process:
        wait_until(lambda: list(tmp_path.glob("venv-*/pyvenv.cfg")))
        steps = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
        process.send_signal(stop)
        assert "Traceback" not in process.stderr.read()
    assert process.returncode == 128 + stop
    assert steps
    assert not any(map(is_running, steps))
    assert not list(tmp_path.glob("*/.complete"))


@pytest.mark.parametrize(
    ("doctor", "options", "expected"),
    [
        ("true", ["--laps", "2"], "sim --runtime ros --laps 2"),
        ("echo no wheels; false", [], "sim --runtime lockstep"),
        ("echo no wheels; false", ["--runtime", "ros"], "sim --runtime ros --runtime ros"),
    ],
)
def test_the_demo_uses_ros_where_it_can_and_says_why_where_it_cannot(tmp_path, doctor, options, expected):
    shutil.copy(share_path("scripts", "demo"), tmp_path)
    for name, body in {"run": 'exec "$@"', "tierod": f'if [ $1 = doctor ]; then {doctor}; else echo "$@"; fi'}.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{body}\n")
        (tmp_path / name).chmod(0o755)
    result = run(tmp_path / "demo", *options, env={"PATH": f"{tmp_path}:{os.defpath}"})
    assert result.stdout.strip() == expected
    assert ("no wheels" in result.stderr) == ("lockstep" in expected)
