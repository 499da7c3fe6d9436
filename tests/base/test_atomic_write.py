import os

import pytest

from bfre_sat import InputError
from bfre_sat.base.atomic_write import replacing


def test_an_interrupted_write_leaves_the_earlier_file_and_nothing_else(tmp_path):
    path = tmp_path / "a.txt"
    path.write_text("earlier")
    with pytest.raises(KeyboardInterrupt), replacing(path, "utf-8") as file:
        file.write("half")
        file.flush()
        raise KeyboardInterrupt
    assert [(found, found.read_text()) for found in tmp_path.iterdir()] == [(path, "earlier")]


def test_a_link_is_followed_and_permissions_are_kept(tmp_path):
    path, link = tmp_path / ("a" * 250), tmp_path / "link"
    path.touch(mode=0o600)
    link.symlink_to(path)
    with replacing(link) as file:
        file.write(b"new")
    assert (link.is_symlink(), path.read_text(), path.stat().st_mode & 0o777) == (
        True,
        "new",
        0o600,
    )


def test_what_is_not_a_file_is_refused(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    for path in (tmp_path, tmp_path / "pipe", tmp_path / "no/file", tmp_path / ("a" * 300), "", 3):
        with pytest.raises(InputError), replacing(path):
            pass
    assert [found.name for found in tmp_path.iterdir()] == ["pipe"]


@pytest.mark.skipif(not hasattr(os, "O_TMPFILE"), reason="only Linux has files without a name")
def test_a_draft_has_no_name_for_a_kill_to_leave_behind(tmp_path):
    try:
        os.close(os.open(tmp_path, os.O_TMPFILE | os.O_WRONLY))
    except OSError:
        pytest.skip("this file system has no files without a name")
    with replacing(tmp_path / "a") as file:
        file.write(b"half")
        file.flush()
        assert not list(tmp_path.iterdir())
    assert [found.name for found in tmp_path.iterdir()] == ["a"]


def test_a_later_write_removes_abandoned_drafts_and_nothing_else(tmp_path):
    abandoned, in_use, users = (
        tmp_path / f".bfre-sat-{word}.partial" for word in ("0" * 12, "f" * 12, "mine")
    )
    for path in (abandoned, in_use, users):
        path.touch()
    for path in (abandoned, users):
        os.utime(path, (0, 0))
    with replacing(tmp_path / "a"):
        pass
    assert set(tmp_path.iterdir()) == {in_use, users, tmp_path / "a"}
