import json

import pytest

from lamafd import LamafdError
from lamafd._system.output import OutputFolder, files_in


def publish(path, **files):
    with OutputFolder(path, "test").staged(last="whole") as stage:
        for name, text in {"whole": "", **files}.items():
            (stage / name).write_text(text)


def test_a_new_run_replaces_the_last_ones_files_and_no_others(tmp_path):
    (tmp_path / "notes").write_text("mine")
    publish(tmp_path, a="old", stale="old", edited="old")
    (tmp_path / "edited").write_text("mine")
    publish(tmp_path, a="new")
    assert files_in(tmp_path) == [".lamafd-test.json", "a", "edited", "notes", "whole"]
    assert (tmp_path / "a").read_text() == "new"


@pytest.mark.parametrize(
    ("name", "message"), [("a", "was changed after"), ("b", "is not lamafd's")]
)
def test_a_users_file_is_never_overwritten(tmp_path, name, message):
    publish(tmp_path, a="old", kept="old")
    (tmp_path / name).write_text("mine")
    with pytest.raises(LamafdError, match=message):
        publish(tmp_path, a="new", b="new", kept="new")
    assert ((tmp_path / name).read_text(), (tmp_path / "kept").read_text()) == ("mine", "old")


def test_an_interrupted_run_leaves_the_last_result_as_it_was(tmp_path):
    publish(tmp_path, a="old")
    with pytest.raises(KeyboardInterrupt), OutputFolder(tmp_path, "test").staged("whole") as stage:
        (stage / "a").write_text("half")
        raise KeyboardInterrupt
    assert files_in(tmp_path) == [".lamafd-test.json", "a", "whole"]
    assert (tmp_path / "a").read_text() == "old"


def test_clearing_spares_what_the_user_wrote_or_changed(tmp_path):
    publish(tmp_path, a="old", edited="old")
    for name in ("edited", "notes"):
        (tmp_path / name).write_text("mine")
    OutputFolder(tmp_path, "test").clear("whole")
    assert files_in(tmp_path) == ["edited", "notes"]


def test_clearing_removes_an_empty_folder_only_if_a_run_wrote_into_it(tmp_path):
    publish(tmp_path / "ours", a="old")
    (tmp_path / "theirs").mkdir()
    for name in ("ours", "theirs"):
        OutputFolder(tmp_path / name, "test").clear("whole")
    assert [path.name for path in tmp_path.iterdir()] == ["theirs"]


def test_a_ledger_cannot_reach_outside_its_folder(tmp_path):
    publish(tmp_path / "other", a="precious")
    ledger = json.loads((tmp_path / "other" / ".lamafd-test.json").read_text())
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / ".lamafd-test.json").write_text(json.dumps({"../other/a": ledger["a"]}))
    publish(tmp_path / "out")
    assert (tmp_path / "other" / "a").read_text() == "precious"
