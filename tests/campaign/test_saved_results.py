"""Results that an editor or an archiver has saved are read whole, and never damaged."""

import bz2
import gzip
import json
import lzma

import pytest

from cspsolver.campaign.results import open_results, read_records
from cspsolver.errors import InputError
from tests.support.commands import cspsolve

APPENDABLE = {
    "CR": lambda data: data.replace(b"\n", b"\r"),
    "CR, unended": lambda data: data.replace(b"\n", b"\r")[:-1],
    "CR LF": lambda data: data.replace(b"\n", b"\r\n"),
    "byte order mark": lambda data: data.decode().encode("utf-8-sig"),
    "zeros for the last line end": lambda data: data[:-1] + b"\0\0",
}
ONLY_READ = {
    "UTF-16": lambda data: data.decode().replace("\n", "\r\n").encode("utf-16"),
    "UTF-16-LE": lambda data: data.decode().encode("utf-16-le"),
    "UTF-16-BE": lambda data: data.decode().replace("\n", "\r").encode("utf-16-be"),
    "UTF-32": lambda data: data.decode().encode("utf-32"),
    "gzip": gzip.compress,
    "bzip2": bz2.compress,
    "xz of UTF-16": lambda data: lzma.compress(data.decode().encode("utf-16")),
}


@pytest.fixture
def two_rows(row):
    return "".join(json.dumps(row(name), ensure_ascii=False) + "\n" for name in ("s/a.xml", "s/é.xml")).encode()


def instances(path):
    return [record.instance for record in read_records(str(path))]


@pytest.mark.parametrize("form", APPENDABLE)
def test_no_row_is_cut_off(form, two_rows, row, tmp_path):
    (tmp_path / "runs").write_bytes(APPENDABLE[form](two_rows))
    with open_results(tmp_path / "runs") as results:
        results.append(row("s/c.xml"))
    assert instances(tmp_path / "runs") == ["s/a.xml", "s/é.xml", "s/c.xml"]


@pytest.mark.parametrize("form", ONLY_READ)
def test_other_forms_are_read_and_left_alone(form, two_rows, row, tmp_path):
    path, content = tmp_path / "runs", ONLY_READ[form](two_rows)
    path.write_bytes(content)
    with open_results(path) as results, pytest.raises(InputError, match="cannot add rows"):
        assert len(results.records) == 2
        results.append(row())
    assert path.read_bytes() == content and instances(path) == ["s/a.xml", "s/é.xml"]


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: data.replace(b"\n", b""),
        lambda data: data.replace(b"\n", b" ", 1),
        lambda data: data[:60] + data.splitlines()[1],
        lambda data: data[:-1] + b" a remark",
        lambda data: gzip.compress(data)[:-9],
    ],
)
def test_rows_run_together_or_damaged_are_an_error_and_stay(damage, two_rows, tmp_path):
    path, content = tmp_path / "runs", damage(two_rows)
    path.write_bytes(content)
    with pytest.raises(InputError), open_results(path):
        pass
    assert path.read_bytes() == content


@pytest.mark.parametrize("obstacle", ["compressed", "read-only"])
@pytest.mark.slow
def test_bench_resumes_such_a_file_only_if_nothing_is_missing(lab, obstacle):
    lab.pigeons("s/a.xml", 2, 2)
    lab.bench("s")
    if obstacle == "compressed":
        lab.out.write_bytes(gzip.compress(lab.out.read_bytes()))
    else:
        lab.out.chmod(0o444)
    content = lab.out.read_bytes()
    assert "1 already there" in lab.bench("s").stdout
    done = lab.bench("s", "--pre", "AC")
    assert (done.returncode, lab.out.read_bytes()) == (1, content) and obstacle in done.stderr


def test_a_dash_is_standard_input_for_report_and_refused_by_bench(lab, two_rows):
    assert "2/2" in cspsolve("report", "-", stdin=gzip.compress(two_rows)).stdout
    lab.pigeons("s/a.xml", 2, 2)
    assert lab.bench("s", "-o", "-").returncode == 2 and not (lab.folder / "-").exists()


@pytest.mark.slow
def test_bench_records_preprocessing_that_was_cut_short(lab):
    lab.pigeons("s/a.xml", 3, 3)
    assert "0 solved, 1 unsolved" in lab.bench("s", "--pre", "sDC1", "--pre-only", "--pre-timeout", 0).stdout
    assert lab.rows()[0]["pre_complete"] is False
