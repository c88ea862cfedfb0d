"""The Python half of scripts/run: prepares the environment, then becomes the command."""

import os
import signal
import sys
from pathlib import Path

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
OLDEST_PYTHON = (3, 10)


def fail(message: str, status: int) -> None:
    print(f"tierod: {message}", file=sys.stderr)
    sys.exit(status)


def main() -> None:
    if sys.version_info < OLDEST_PYTHON:
        fail(f"{sys.executable} is older than Python 3.10. Set TIEROD_PYTHON to a newer one.", 2)
    sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "src" / "tierod"))
    from tierod.errors import TierodError
    from tierod.toolchain.checkout import prepare_environment

    # Leaving by an exception lets a running build stop its processes. A signal ignored, as by nohup, stays so.
    handled = [number for number in STOP_SIGNALS if signal.getsignal(number) != signal.SIG_IGN]
    for number in handled:
        signal.signal(number, lambda received, _frame: sys.exit(128 + received))
    signal.pthread_sigmask(signal.SIG_UNBLOCK, {signal.SIGINT})
    try:
        environment = prepare_environment()
    except TierodError as error:
        fail(str(error), error.exit_status)

    for number in (*handled, signal.SIGPIPE, signal.SIGXFSZ):  # Python ignores the last two; the command should not
        signal.signal(number, signal.SIG_DFL)
    try:
        os.execvpe(sys.argv[1], sys.argv[1:], environment)
    except OSError as error:
        fail(f"cannot run {sys.argv[1]}: {error.strerror}", 127 if isinstance(error, FileNotFoundError) else 126)


if __name__ == "__main__":
    main()
