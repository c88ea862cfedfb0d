"""A process that loads the simulator once, and forks for each job. It never runs the user's code itself."""

import gc
import os
import signal
import sys
import tempfile
from contextlib import ExitStack, suppress
from multiprocessing.connection import Connection
from pathlib import Path

from tierod.batch.isolation import AbandonedError, adopt_orphans, do_isolated
from tierod.batch.messages import Setup
from tierod.batch.sources import tierod_digest
from tierod.batch.work import warm_up


def serve(fd: int) -> None:
    """Ends when the other side closes, as it also does when it is killed."""
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    os.set_inheritable(fd, False)
    adopt_orphans()
    warm_up()
    gc.freeze()  # a collection in a fork would otherwise copy every page
    with ExitStack() as cleanup, suppress(EOFError, ConnectionError, AbandonedError), Connection(fd) as parent:
        setup: Setup = parent.recv()
        root = "" if setup.files is None else _unpack(setup, cleanup)
        os.chdir(root + setup.folder)
        # Python tells a stale cache by size and whole seconds, and would miss a quick edit of a navigator.
        sys.dont_write_bytecode = True
        parent.send(tierod_digest())
        while True:
            parent.send(do_isolated(parent.recv(), setup, root, parent))


def _unpack(setup: Setup, cleanup: ExitStack) -> str:
    """Lays the user's files out as they are at home, under a root of their own."""
    root = os.path.realpath(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="tierod-batch-")))
    Path(root + setup.folder).mkdir(parents=True, exist_ok=True)
    for name, content in (setup.files or {}).items():
        copy = Path(root + os.path.normpath(name))
        copy.parent.mkdir(parents=True, exist_ok=True)
        copy.write_bytes(content)
    # Ahead of any other version that this computer has installed.
    sys.path[:0] = [root + folder for folder in setup.import_roots]
    return root
