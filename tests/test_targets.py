"""Every writer, of the command line and of the API, goes through the door that loses no file."""

import gzip
import json
import os
import shutil
import subprocess

import pytest

import cspsolver
from tests.support.commands import COMMAND, INSTANCES, cspsolve, environment

NO_SOLUTION = INSTANCES / "queens-knights-6-3.xml"
WRITERS = {
    "trace": lambda source, path: cspsolver.preprocess(source, trace=path).result.notes,
    "picture": lambda source, path: cspsolver.preprocess(source, picture=path).result.notes,
    "core": lambda source, path: ((core := cspsolver.explain(source)).write(path), core.notes)[1],
}
each_writer = pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)


def names(folder):
    return sorted(path.name for path in folder.iterdir())


@each_writer
@pytest.mark.parametrize("loaded", [False, True])
def test_the_api_refuses_to_write_over_its_instance(write, loaded, tmp_path):
    path = shutil.copy(NO_SOLUTION, tmp_path / "instance.svg")
    with pytest.raises(cspsolver.OptionError, match="also an input"):
        write(cspsolver.load(path) if loaded else path, path)
    assert path.read_bytes() == NO_SOLUTION.read_bytes()


@each_writer
@pytest.mark.slow
def test_the_api_keeps_a_copy_of_any_file_but_its_own(write, tmp_path):
    path = tmp_path / "out.svg"
    path.write_text("my notes")
    assert any("kept a copy" in note for note in write(NO_SOLUTION, path))
    assert not any("kept a copy" in note for note in write(NO_SOLUTION, path))
    assert names(tmp_path) == ["out.svg", "out.svg.bak"] and (tmp_path / "out.svg.bak").read_text() == "my notes"


@pytest.mark.parametrize("name", ["out.png", "out.svg", "out.pdf"])
@pytest.mark.slow
def test_an_image_is_known_by_its_metadata_and_not_by_its_words(name, tmp_path):
    (tmp_path / name).write_text("<svg><text>made with cspsolve --picture</text></svg>")
    for _ in range(2):
        cspsolver.preprocess(NO_SOLUTION, picture=tmp_path / name)
    assert names(tmp_path) == [name, f"{name}.bak"]


@pytest.mark.parametrize("edit", [lambda text: text.replace('"pass": 1', '"pass": 7', 1), lambda text: text + "mine\n"])
def test_an_edited_trace_is_kept(edit, tmp_path):
    path = tmp_path / "trace.jsonl"
    cspsolver.preprocess(INSTANCES / "queens-4.xml", trace=path)
    path.write_text(edited := edit(path.read_text()))
    assert "kept a copy" in cspsolve(INSTANCES / "queens-4.xml", "--pre", "sDC1", "--trace", path).stderr
    assert (tmp_path / "trace.jsonl.bak").read_text() == edited


def test_a_trace_is_compressed_if_its_name_says_so(tmp_path):
    for name in "plain", "trace.gz", "trace.gz":
        cspsolver.preprocess(INSTANCES / "queens-4.xml", trace=tmp_path / name)
    assert gzip.decompress((tmp_path / "trace.gz").read_bytes()) == (tmp_path / "plain").read_bytes()
    assert names(tmp_path) == ["plain", "trace.gz"]


@pytest.mark.parametrize("other", ["--write-network", "--trace", "--start"])
@pytest.mark.slow
def test_a_picture_shares_its_file_with_no_other_option(other, tmp_path):
    path = tmp_path / "one.svg"
    path.write_text("v 1 3 0 2\n")
    done = cspsolve(INSTANCES / "queens-4.xml", "--pre", "AC", "--picture", path, other, path)
    assert done.returncode == 2 and names(tmp_path) == ["one.svg"] and path.read_text() == "v 1 3 0 2\n"


def test_the_api_refuses_one_file_for_two_purposes(tmp_path):
    with pytest.raises(cspsolver.OptionError, match="both write"):
        cspsolver.preprocess(NO_SOLUTION, picture=tmp_path / "one.svg", trace=tmp_path / "one.svg")


@pytest.mark.parametrize(("name", "code"), [("", 2), ("absent/out.svg", 1), ("folder.svg", 1)])
@pytest.mark.parametrize("option", ["--write-network", "--picture", "--trace", "-o"])
@pytest.mark.slow
def test_a_target_that_cannot_be_written_is_refused_before_the_instance_is_read(option, name, code, tmp_path):
    (tmp_path / "folder.svg").mkdir()
    command = ["explain"] if option == "-o" else ["--pre", "AC"]
    done = cspsolve(*command, "unread.xml", option, name, cwd=tmp_path)
    assert done.returncode in (code, 2) and "unread.xml" not in done.stdout + done.stderr
    assert name in done.stderr and "Traceback" not in done.stderr and names(tmp_path) == ["folder.svg"]


@pytest.mark.parametrize(
    "args", [("explain", NO_SOLUTION, "-o"), (INSTANCES / "golomb-5.xml", "-v", "--pre", "SAC3", "--write-network")]
)
def test_a_file_is_written_though_nobody_reads_the_output(args, tmp_path):
    reading, writing = os.pipe()
    os.close(reading)
    (tmp_path / "out.xml").write_text("my notes")
    subprocess.run([*COMMAND, *args, tmp_path / "out.xml"], stdout=writing, stderr=writing, env=environment())
    os.close(writing)
    assert cspsolver.load(tmp_path / "out.xml").constraints


def test_a_trace_to_standard_output_has_no_seal():
    last = cspsolve(INSTANCES / "queens-4.xml", "--pre", "sDC1", "--trace", "-").stdout.splitlines()[-1]
    assert json.loads(last).keys() == {"end", "del_v", "del_t", "new_constraints"}
