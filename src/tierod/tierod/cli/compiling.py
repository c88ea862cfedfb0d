"""tierod compile"""


def compile_lockstep() -> None:
    """Compile the lockstep simulator, for quicker sim and batch runs with the same results."""
    from tierod.toolchain.compiled import build_compiled

    print(f"Compiled into {build_compiled()}. It is used until tierod's sources change.")
