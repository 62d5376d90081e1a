"""Writing loses nothing: not an input, a permission or a link, and not on a kill or a full disk."""

import errno
import io
import json
import os
import shutil
import stat
import subprocess
import sys
import tempfile
import threading
from itertools import count
from pathlib import Path

import openpyxl
import pytest

from moschedule import InputError
from moschedule.cli.terminal import quoted
from moschedule.files.journal import journal_of, settle
from moschedule.files.output import check_target, check_writable, write_file, write_folder
from moschedule.files.tables.sheets import Sheet, workbook_bytes
from tests.files.steps import before_each_step, contents, killed_at

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs fork, links and modes")

OLD = {"gone": b"old", "in/both": b"old", "mine": b"keep", "mark": b"old"}
CHANGE = {"gone": None, "in/both": b"new", "in/added": b"new", "mark": b"new"}
NEW = {"in/both": b"new", "in/added": b"new", "mine": b"keep", "mark": b"new"}


def filled(folder):
    for name, data in OLD.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)
    return folder


@pytest.mark.parametrize("target", ["in/both", "in", ".", "link", "twin"])
def test_what_is_or_holds_an_input_is_refused_even_with_force(tmp_path, target):
    filled(tmp_path)
    (tmp_path / "link").symlink_to("in")
    (tmp_path / "twin").hardlink_to(tmp_path / "in" / "both")
    with pytest.raises(InputError, match="is an input") as error:
        check_target(tmp_path / target, True, [tmp_path / "absent", tmp_path / "in" / "both"])
    assert error.value.findings[0].file == str(tmp_path / target)


def test_a_folder_holds_an_input_that_is_named_by_a_link_or_from_inside(tmp_path, monkeypatch):
    filled(tmp_path)
    (tmp_path / "link").symlink_to("in/both")
    monkeypatch.chdir(tmp_path / "in")
    for source in (tmp_path / "link", Path("both")):
        with pytest.raises(InputError, match="is an input"):
            check_target(tmp_path / "in", True, [source])


def test_a_neighbour_of_an_input_needs_only_force(tmp_path):
    inputs = [filled(tmp_path) / "mine"]
    with pytest.raises(InputError, match="--force"):
        write_file(tmp_path / "mark", b"new", inputs=inputs)
    with pytest.raises(InputError, match="--force"):
        write_folder(tmp_path, CHANGE, inputs=inputs)
    with pytest.raises(InputError, match="is an input"):
        write_file(tmp_path / "mine", b"new", True, inputs)
    with pytest.raises(InputError, match="is an input"):
        write_folder(tmp_path, {"mine": b"new", "mark": b"new"}, True, iter(inputs))
    assert contents(tmp_path) == OLD
    write_folder(tmp_path, CHANGE, True, inputs)
    write_file(tmp_path / "a" / "b" / ("c" * 255), b"deep", inputs=inputs)
    assert contents(tmp_path) == NEW | {f"a/b/{'c' * 255}": b"deep"}


@pytest.mark.parametrize("name", ["in", "pipe", "loop"])
def test_only_a_regular_file_is_replaced(tmp_path, name):
    os.mkfifo(filled(tmp_path) / "pipe")
    (tmp_path / "loop").symlink_to("loop")
    with pytest.raises(InputError, match="not a regular file"):
        write_file(tmp_path / name, b"new", force=True)
    with pytest.raises(InputError, match="not a regular file"):
        write_folder(tmp_path, {name: b"new", "mark": b"new"}, force=True)
    assert contents(tmp_path) == OLD


def test_a_folder_is_tried_before_the_work(tmp_path, monkeypatch):
    check_writable(tmp_path / "a" / "b")
    check_writable(tmp_path / "a" / "b")
    assert list((tmp_path / "a" / "b").iterdir()) == []
    with pytest.raises(InputError, match="mine: cannot be written: a file is in the way"):
        check_writable(filled(tmp_path) / "mine")
    if Path("/dev/full").exists():
        monkeypatch.setattr(tempfile, "TemporaryFile", lambda **_: io.FileIO("/dev/full", "w"))
        with pytest.raises(InputError, match="cannot be written: No space left"):
            check_writable(tmp_path)


@pytest.mark.parametrize("mode", [0o600, 0o664, 0o444])
def test_permissions_stay(tmp_path, mode):
    modes = {"mine": mode, "in/both": mode, "in": 0o750}
    filled(tmp_path)
    for name, value in modes.items():
        (tmp_path / name).chmod(value)
    write_file(tmp_path / "mine", b"keep", force=True)
    write_folder(tmp_path, CHANGE, force=True)
    assert {name: stat.S_IMODE((tmp_path / name).stat().st_mode) for name in modes} == modes
    assert (tmp_path / "in" / "added").stat().st_mode == (tmp_path / "mark").stat().st_mode


def test_links_are_written_through(tmp_path):
    share, out = filled(tmp_path / "share"), tmp_path / "out"
    out.mkdir()
    for name in ("in", "mark", "later"):
        (out / name).symlink_to(share / name)
    with pytest.raises(InputError, match="--force"):
        write_file(out / "later", b"later")
    write_file(out / "later", b"later", force=True)
    write_folder(out, CHANGE, force=True)
    assert [path.is_symlink() for path in out.iterdir()] == [True] * 3
    assert contents(share) == NEW | {"gone": b"old", "later": b"later"}


def test_a_kill_at_any_step_of_writing_or_undoing_leaves_the_old_or_the_new(tmp_path):
    states = []
    for step in count():
        folder = filled(tmp_path / str(step))
        if not killed_at(step, lambda folder=folder: write_folder(folder, CHANGE, force=True)):
            break
        copies = [folder]  # as a second kill would leave it

        def copy(number, folder=folder, copies=copies):
            copies.append(shutil.copytree(folder, f"{folder}-{number}"))

        with before_each_step(copy):
            settle(folder)
        for state in map(Path, copies):
            seen = {name: data for name, data in contents(state).items() if ".writing" not in name}
            assert seen in (OLD, NEW) or "mark" not in seen
            settle(state)
            assert contents(state) == contents(folder)
        states.append([OLD, NEW].index(contents(folder)))
    assert states == sorted(states)
    assert set(states) == {0, 1}


def test_one_file_is_never_missing_and_the_next_write_clears_up(tmp_path):
    for step in count():
        (tmp_path / "plan").write_bytes(b"old")
        if not killed_at(step, lambda: write_file(tmp_path / "plan", b"new", force=True)):
            break
        assert (tmp_path / "plan").read_bytes() in (b"old", b"new")
        write_file(tmp_path / "other", b"", force=True)
        assert contents(tmp_path).keys() == {"plan", "other"}
    assert step > 4


def test_a_killed_first_write_is_finished_or_leaves_nothing(tmp_path):
    files = {"in/added": b"new", "mark": b"new"}
    for step in count():
        folder = tmp_path / str(step)
        if not killed_at(step, lambda folder=folder: write_folder(folder, files)):
            break
        if (folder / "mark").exists():  # what looks finished stays so
            settle(folder)
        else:
            settle(folder)
            assert not list(folder.glob("*"))
            write_folder(folder, files)
        assert contents(folder) == files
    assert step > 8


@pytest.mark.parametrize(
    "error", [OSError(errno.ENOSPC, "No space left on device"), KeyboardInterrupt()]
)
def test_a_failure_at_any_step_leaves_the_old_or_the_new(tmp_path, error):
    undone = 0
    for step in count():
        folder, failed = filled(tmp_path / str(step)), []

        def fail(number, step=step, failed=failed):
            if number == step:
                failed.append(number)
                raise error

        try:
            with before_each_step(fail):
                write_folder(folder, CHANGE, force=True)
        except (InputError, KeyboardInterrupt) as raised:
            assert (
                raised is error or str(raised) == f"{folder}: cannot be written: {error.strerror}"
            )
            undone += contents(folder) == OLD
            assert (folder / "mark").exists()
        if not failed:
            break
        settle(folder)
        assert contents(folder) in (OLD, NEW)
    assert undone > 15


def test_a_reader_waits_for_a_live_writer(tmp_path):
    reader = threading.Thread(target=settle, args=[filled(tmp_path)])
    with journal_of(tmp_path) as journal:
        reader.start()
        reader.join(0.2)
        assert reader.is_alive()
        journal.replace(CHANGE)
    reader.join()
    assert contents(tmp_path) == NEW


def test_a_journal_from_elsewhere_touches_nothing(tmp_path):
    folder = filled(tmp_path) / "in"
    (folder / ".writing-a.journal").write_text(json.dumps(["both", "../mine"]))
    (folder / ".writing-b.journal").symlink_to(tmp_path / "mark")
    settle(folder)
    assert contents(tmp_path) == OLD | {"in/.writing-b.journal": b"old"}


def test_a_workbook_needs_no_room_for_temporary_files(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "absent"))
    data = workbook_bytes({"plan": Sheet(["job"], [["a"]], {"job": "Its name."})})
    assert list(openpyxl.load_workbook(io.BytesIO(data))["plan"].values) == [("job",), ("a",)]


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_disk_behind_standard_output_gives_the_cause():
    with Path("/dev/full").open("w") as full:
        command = [sys.executable, "-m", "moschedule", "--version"]
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 2
    assert done.stderr == "error: the output cannot be written: No space left on device\n"


def test_paths_are_quoted_for_the_users_shell(monkeypatch):
    assert [quoted("results/a-1"), quoted("my run")] == ["results/a-1", "'my run'"]
    monkeypatch.setattr(sys, "platform", "win32")
    assert [quoted("results\\a-1"), quoted("my run")] == ["results\\a-1", '"my run"']
