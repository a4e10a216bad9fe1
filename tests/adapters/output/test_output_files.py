import os
from dataclasses import replace

import pytest

from pdelta import InputError
from pdelta.adapters._output.files import check_outputs, whole_file, write_text


@pytest.fixture
def job(tmp_path):
    (tmp_path / "job.toml").write_text("mine")
    return tmp_path / "job.toml"


def test_an_input_is_not_overwritten_by_any_of_its_names(job, tmp_path):
    (tmp_path / "soft").symlink_to(job)
    (tmp_path / "hard").hardlink_to(job)
    (tmp_path / "here").symlink_to(tmp_path)
    for name in ("job.toml", "soft", "hard", "here/job.toml"):
        with pytest.raises(InputError, match=r"--json .*would overwrite the input"):
            check_outputs({"--json": tmp_path / name}, [job])


def test_a_report_protects_the_files_that_it_came_from(members, job):
    report = replace(members, inputs={"files": [str(job)]})
    for write in (report.to_json, report.to_csv, report.to_html):
        with pytest.raises(InputError, match="would overwrite the input"):
            write(job)
    assert job.read_text() == "mine"


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("gone/a", "does not exist"),
        (".", "is a folder"),
        ("a", "overwrite the output of --json"),
        ("n" * 300, "too long"),
    ],
    ids=["missing folder", "folder", "twice", "long name"],
)
def test_a_path_that_cannot_work_is_refused_beforehand(tmp_path, name, words):
    with pytest.raises(InputError, match=f"--csv .*{words}"):
        check_outputs({"--json": tmp_path / "a", "--html": None, "--csv": tmp_path / name})
    assert not list(tmp_path.iterdir())


def test_a_place_that_may_not_be_written_is_refused(job, monkeypatch):
    monkeypatch.setattr(os, "access", lambda path, mode: path != job)  # permissions do not bind root
    with pytest.raises(InputError, match="may not write"):
        check_outputs({"--csv": job})


def test_an_interrupted_write_leaves_the_old_file_and_nothing_else(job, tmp_path):
    with pytest.raises(KeyboardInterrupt), whole_file(job) as draft:
        draft.write_text("half")
        raise KeyboardInterrupt
    assert [(path, path.read_text()) for path in tmp_path.iterdir()] == [(job, "mine")]


def test_a_link_and_the_permissions_survive(job, tmp_path):
    job.chmod(0o600)
    (tmp_path / "link").symlink_to(job)
    write_text(tmp_path / "link", "new")
    assert (job.read_text(), job.stat().st_mode & 0o777, (tmp_path / "link").is_symlink()) == ("new", 0o600, True)


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    reader = os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)
    write_text(tmp_path / "pipe", "text")
    assert os.read(reader, 10) == b"text"
    os.close(reader)
