import shutil
from contextlib import closing
from pathlib import Path

import pytest

from tierod.batch.execution.messages import Result
from tierod.batch.matrix.runs import load_batch
from tierod.batch.results.journal import JOURNAL_FILE, Journal, read_journal
from tierod.batch.run import run_batch
from tierod.errors import InputError

FORMAT_1 = Path(__file__).parent / "format_1"


def test_files_of_format_1_are_read():
    assert len(load_batch(FORMAT_1 / "batch.yaml").runs) == 24
    result, _ = read_journal(FORMAT_1 / JOURNAL_FILE).values()
    assert (result.end, result.at_rest) == ("finished", True)
    assert (6.18, "fault", "command_timeout: no command on drive for 0.2 s") in result.events


def test_a_journal_cut_short_loses_only_its_last_run_and_takes_more(tmp_path):
    (tmp_path / JOURNAL_FILE).write_bytes((FORMAT_1 / JOURNAL_FILE).read_bytes()[:-40] + b"\0\xff")
    added = Result("finished", "\ud800", figures={"duration_s": 0.1 + 0.2})
    with closing(Journal(tmp_path)) as journal:
        (kept,) = journal.results
        journal.begin({kept}, {"new"})
        journal.add("new", added)
    assert read_journal(tmp_path / JOURNAL_FILE) == {kept: journal.results[kept], "new": added}


def test_two_batches_cannot_share_a_folder(tmp_path):
    with closing(Journal(tmp_path)), pytest.raises(InputError, match="another batch"):
        Journal(tmp_path)


@pytest.mark.parametrize(
    ("name", "text", "complaint"),
    [
        ("results.csv", "mine", "is in the way"),
        (JOURNAL_FILE, "mine", "not the journal of a batch"),
        (JOURNAL_FILE, '{"kind": "tierod batch journal", "format": 2}', "has format 2"),
    ],
)
def test_files_that_are_not_the_batchs_own_are_left_alone(load, tmp_path, name, text, complaint):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=complaint):
        run_batch(load("seeds: 1"), tmp_path)
    assert (tmp_path / name).read_text() == text


def test_a_finished_batch_is_judged_anew_without_a_run(load, tmp_path):
    shutil.copy(FORMAT_1 / JOURNAL_FILE, tmp_path)
    batch = load("faults: command_loss@6\nlimits: {detection_s: 0.1}")
    with closing(Journal(tmp_path)) as journal:
        journal.add(batch.runs[0].key, next(iter(journal.results.values())))
    before = (tmp_path / JOURNAL_FILE).read_bytes()
    assert [verdict.reason for verdict in run_batch(batch, tmp_path)] == [
        "detection_s is 0.18, above the limit of 0.1."
    ]
    assert (tmp_path / JOURNAL_FILE).read_bytes() == before
