"""`tierod doctor`: what is installed, what is missing, and the cure."""

from typing import Annotated

import typer


def doctor(
    ros: Annotated[bool, typer.Option("--ros", help="Only say why ROS 2 nodes cannot run; exit with 1 if so.")] = False,
) -> None:
    """Say what is installed, what is missing, and how to get it."""
    from tierod.toolchain.diagnosis import CHECKS
    from tierod.toolchain.ros import missing_reason

    if ros:
        if reason := missing_reason():
            print(reason)
            raise typer.Exit(1)
        return

    broken = False
    for check in CHECKS:
        finding = check.examine()
        status = "ok" if finding.ok else "MISSING" if check.essential else "missing"
        print(f"{status:<8} {check.name:<12} {finding.detail}", flush=True)
        broken |= check.essential and not finding.ok
    if broken:
        raise typer.Exit(1)
