"""Acts at each call by which the program changes the disk, to kill it or fail it there."""

import os
import signal
import sys
from contextlib import contextmanager
from itertools import count

_CHANGES = {"open", "write", "fsync", "truncate", "rename", "replace", "unlink", "mkdir", "chmod"}


@contextmanager
def before_each_step(act):
    """Calls `act` with the number of the step. If it raises, so does the step."""
    numbers = count()

    def watch(_frame, event, function):
        if event != "c_call" or function.__name__ not in _CHANGES:
            return
        if function.__module__ == "posix" or function.__qualname__.startswith("FileIO"):
            act(next(numbers))

    sys.setprofile(watch)
    try:
        yield
    finally:
        sys.setprofile(None)


def killed_at(step, work):
    """Does the work in a process that gets SIGKILL at that step. False if it ended before."""
    if not (child := os.fork()):
        status = 1
        try:
            with before_each_step(lambda n: n == step and os.kill(os.getpid(), signal.SIGKILL)):
                work()
            status = 0
        finally:
            os._exit(status)
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    assert status in (0, -signal.SIGKILL)
    return bool(status)


def contents(folder):
    """Every file, hidden ones too."""
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}
