"""Writes files so that nothing is lost: never over an input, and whole or not at all."""

import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from moschedule.model.errors import Finding, InputError


def check_target(path: Path, force: bool, inputs: Iterable[Path] = ()) -> None:
    """Refuses a path that is or holds an input, and one that exists unless `force` is set."""
    with _writing(path):
        if not os.path.lexists(path):
            return
        for source in inputs:
            places = (source, *source.resolve().parents)
            if source.exists() and path.exists() and any(map(path.samefile, places)):
                message = (
                    "this is an input of the command, so it is never replaced; choose another path"
                )
                raise InputError(Finding(message, str(path)))
        if not force:
            raise InputError(Finding("already exists; use --force to replace it", str(path)))


def check_writable(folder: Path) -> None:
    """Makes the folder and tries a file in it, so that a long search is not wasted."""
    with _writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=folder) as probe:
            probe.write(b"probe")
            probe.flush()


def write_file(path: Path, data: bytes, force: bool = False, inputs: Iterable[Path] = ()) -> None:
    check_target(path, force, inputs)
    with _writing(path):
        if path.exists() and not path.is_file():
            raise InputError(
                Finding("this is not a regular file, so it cannot be replaced", str(path))
            )
        with _staging(path.parent) as stage:
            _put(stage / "file", data)
            (stage / "file").replace(path)


def write_folder(
    folder: Path, files: Mapping[str, bytes], force: bool = False, inputs: Iterable[Path] = ()
) -> None:
    """Writes `files` into a folder, and leaves whatever else is there.

    All is written aside first, so a full disk changes nothing. The last file is the one that marks
    the folder as finished: it is the first to go, and the last to arrive.
    """
    entries = list(dict.fromkeys(Path(name).parts[0] for name in files))
    inputs = list(inputs)
    for entry in reversed(entries):
        check_target(folder / entry, force, inputs)
    with _writing(folder), _staging(folder) as stage:
        for name, data in files.items():
            _put(stage / "new" / name, data)
        (stage / "old").mkdir()
        old = [entry for entry in reversed(entries) if os.path.lexists(folder / entry)]
        moves = [(folder / entry, stage / "old" / entry) for entry in old]
        _move_all([*moves, *((stage / "new" / entry, folder / entry) for entry in entries)])


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    """All or none, also on Ctrl-C, or where another program holds a file open."""
    try:
        for source, target in moves:
            source.rename(target)
    except BaseException:
        for source, target in reversed(moves):
            if os.path.lexists(target) and not os.path.lexists(source):
                target.rename(source)
        raise


def _put(path: Path, data: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())


@contextmanager
def _staging(folder: Path) -> Iterator[Path]:
    folder.mkdir(parents=True, exist_ok=True)
    stage = Path(tempfile.mkdtemp(prefix=".writing-", dir=folder))
    try:
        yield stage
    finally:
        shutil.rmtree(stage, ignore_errors=True)


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = "a file is in the way" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(Finding(f"cannot be written: {cause}", str(path))) from None
