"""Replaces several files as one step, which a kill at any point leaves whole or undone.

The journal names the files, and gains a second line when they begin to arrive. The change is done
once the last has arrived. Each file's state shows in hidden neighbours: `new` is still to arrive,
`old` was moved aside, and `none` says that there was nothing to move. Undoing goes by those alone,
so a journal that came in the mail cannot touch a file elsewhere.
"""

import hashlib
import json
import os
import stat
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from io import FileIO
from pathlib import Path

_ARRIVING = b"arriving"


class Journal:
    """The right to change a folder's files. Get one from `journal_of`."""

    def __init__(self, path: Path, file: FileIO) -> None:
        self._path, self._file = path, file

    def replace(self, contents: Mapping[str, bytes | None]) -> None:
        """None removes a file. The last one is the first to go, and the last to arrive."""
        targets = {self._target(name): data for name, data in contents.items()}
        arriving = {target: data for target, data in targets.items() if data is not None}
        try:
            _write(self._file, json.dumps(list(contents)).encode() + b"\n")
            for target, data in arriving.items():
                _put(self._aside(target, "new"), data, like=target)
            if len(arriving) != 1 or len(targets) != 1:  # one rename is a single step already
                for target in reversed(targets):
                    if target.exists():
                        target.rename(self._aside(target, "old"))
                    elif target in arriving:
                        self._aside(target, "none").touch()
            _write(self._file, _ARRIVING)
            for target in arriving:
                self._aside(target, "new").replace(target)
        finally:  # also on Ctrl-C, a full disk, or where another program holds a file open
            self.settle()

    def settle(self) -> None:
        """Undoes an unfinished change, and clears up. It may itself be cut short and repeated."""
        self._file.seek(0)
        line, _, end = self._file.readall().partition(b"\n")
        try:
            targets = [self._target(name) for name in json.loads(line)]
        except (ValueError, TypeError, RecursionError):  # cut short, so nothing was touched yet
            targets = []
        if end != _ARRIVING or any(self._has(target, "new") for target in targets):
            self._file.truncate(len(line))  # or, once the new files are gone, it would seem done
            self._undo(targets)
        for target in targets:
            for state in ("old", "none", "new"):
                if self._has(target, state):
                    self._aside(target, state).unlink()
        for inner in {target.parent for target in targets}:
            if inner.parent == self._target(""):
                with suppress(OSError):
                    inner.rmdir()  # goes only if it is now empty
        self._file.truncate(0)

    def _undo(self, targets: list[Path]) -> None:
        for target in reversed(targets):
            made_way = self._has(target, "old") or self._has(target, "none")
            if made_way and not self._has(target, "new"):
                target.unlink(missing_ok=True)
        for target in targets:
            if self._has(target, "old"):
                self._aside(target, "old").replace(target)

    def _has(self, target: Path, state: str) -> bool:
        return os.path.lexists(self._aside(target, state))

    def _target(self, name: str) -> Path:
        """Behind any symbolic link, which so stays a link."""
        return Path(os.path.realpath(self._path.parent / name))

    def _aside(self, target: Path, state: str) -> Path:
        # Beside the target, as a link may lead to another disk, and no rename crosses disks.
        return target.parent / f"{self._path.stem}-{_key(target.name)}.{state}"


@contextmanager
def journal_of(folder: Path, only: str = "") -> Iterator[Journal]:
    """For the whole folder, or `only` one file in it. Waits while another process has it."""
    folder.mkdir(parents=True, exist_ok=True)
    with _opened(_journal_path(folder, only)) as journal:
        yield journal


def settle(folder: Path) -> None:
    """Undoes whatever a killed command left half done here, as far as we are allowed to."""
    with suppress(OSError):
        # The parent's change may reach in here, as a run's does into its problem folder.
        for path in (_journal_path(folder.parent), *folder.glob(".writing-*.journal")):
            with suppress(OSError):
                if path.is_file():
                    with _opened(path):
                        pass


@contextmanager
def _opened(path: Path) -> Iterator[Journal]:
    file = _locked(path)
    try:
        journal = Journal(path, file)
        journal.settle()
        yield journal
    finally:
        with file:
            if not os.fstat(file.fileno()).st_size:  # otherwise there is still something to undo
                if sys.platform == "win32":
                    file.close()  # it cannot remove an open file
                with suppress(OSError):
                    path.unlink()


def _locked(path: Path) -> FileIO:
    """The lock ends with its process, and so tells a live writer from a killed one."""

    def not_through_a_link(name: str, flags: int) -> int:
        return os.open(name, flags | getattr(os, "O_NOFOLLOW", 0), 0o666)

    while True:
        file = FileIO(path, "a+", opener=not_through_a_link)
        with suppress(OSError):  # some network disks have no locks
            if sys.platform == "win32":
                import msvcrt

                file.seek(0)
                msvcrt.locking(file.fileno(), msvcrt.LK_LOCK, 1)
            else:
                import fcntl

                fcntl.flock(file, fcntl.LOCK_EX)
        with suppress(FileNotFoundError):  # its last holder removed it while we waited
            if os.path.samestat(os.fstat(file.fileno()), path.stat()):
                return file
        file.close()


def _put(path: Path, data: bytes, like: Path) -> None:
    """With the owner and permissions of `like`, where that exists and the disk keeps them."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.unlink(missing_ok=True)
    with FileIO(path, "x") as file:
        if like.exists():
            before = like.stat()
            if sys.platform != "win32":
                for owner in ((-1, before.st_gid), (before.st_uid, -1)):
                    with suppress(OSError):
                        os.chown(path, *owner)
            with suppress(OSError):
                path.chmod(stat.S_IMODE(before.st_mode))
        _write(file, data)


def _write(file: FileIO, data: bytes) -> None:
    # Unbuffered, so that closing a file on a full disk does not try again.
    rest = memoryview(data)
    while rest:
        rest = rest[file.write(rest) :]
    os.fsync(file.fileno())


def _journal_path(folder: Path, only: str = "") -> Path:
    return folder / f".writing-{_key(only)}.journal"


def _key(name: str) -> str:
    """Short, as the name itself may be as long as a name can be."""
    return hashlib.sha256(os.fsencode(name)).hexdigest()[:8]
