"""No command destroys a file that it did not write, and output that cannot be written is an error."""

import os
import shutil
import subprocess

import pytest

from cspsolver import load
from tests.support.commands import COMMAND, INSTANCES, cspsolve, environment

FOUR, EIGHT = INSTANCES / "queens-4.xml", INSTANCES / "queens-8.xml"


def writing(command, queens, target):
    """Run a command that writes the problem of so many queens to `target`."""
    source = INSTANCES / f"queens-{queens}.xml"
    args = {
        "solve": ("--pre-only", "--write-network", target, source),
        "convert": ("convert", source, target),
        "generate": ("generate", "queens", queens, "-o", target),
    }
    return cspsolve(*args[command])


def names(folder):
    return sorted(path.name for path in folder.iterdir())


each_command = pytest.mark.parametrize("command", ["solve", "convert", "generate"])


@each_command
@pytest.mark.slow
def test_an_instance_of_the_users_is_copied_first(command, tmp_path):
    target = tmp_path / "mine.xml"
    shutil.copy(FOUR, target)
    target.chmod(0o600)
    done = writing(command, 8, target)
    assert done.returncode == 0 and "mine.xml.bak" in done.stderr and len(load(target).variables) == 8
    copy = tmp_path / "mine.xml.bak"
    assert (copy.read_bytes(), copy.stat().st_mode) == (FOUR.read_bytes(), target.stat().st_mode)


@pytest.mark.parametrize(
    ("command", "name"), [("solve", "a.xml"), ("convert", "a.xml.gz"), ("convert", "a.lzma"), ("generate", "a.bz2")]
)
@pytest.mark.slow
def test_an_empty_file_and_our_own_output_are_simply_replaced(command, name, tmp_path):
    (tmp_path / name).touch()
    assert [writing(command, queens, tmp_path / name).stderr for queens in (4, 8)] == ["", ""]
    assert names(tmp_path) == [name] and len(load(tmp_path / name).variables) == 8


@pytest.mark.slow
def test_edited_output_is_the_users_and_no_copy_replaces_another(tmp_path):
    target, edits = tmp_path / "a.xml", []
    writing("convert", 4, target)
    for domain in "0..4", "0..5", "0..4":
        edits.append(target.read_text().replace("0..3", domain))
        target.write_text(edits[-1])
        assert "kept a copy" in writing("convert", 4, target).stderr
    assert names(tmp_path) == ["a.xml", "a.xml.2.bak", "a.xml.bak"]
    assert [(tmp_path / name).read_text() for name in ("a.xml.bak", "a.xml.2.bak")] == edits[:2]


@pytest.mark.slow
def test_a_generated_instance_is_not_lost_to_another_command(tmp_path):
    writing("generate", 4, tmp_path / "a.xml")
    writing("solve", 8, tmp_path / "a.xml")
    assert len(load(tmp_path / "a.xml.bak").variables) == 4


def test_the_same_text_without_a_seal_stays_as_it_is(tmp_path):
    shutil.copy(FOUR, tmp_path / "a.xml")
    assert writing("generate", 4, tmp_path / "a.xml").stderr == ""
    assert names(tmp_path) == ["a.xml"] and (tmp_path / "a.xml").read_bytes() == FOUR.read_bytes()


def test_a_damaged_archive_is_copied_too(tmp_path):
    (tmp_path / "a.gz").write_bytes(b"\x1f\x8b damaged")
    assert writing("convert", 4, tmp_path / "a.gz").returncode == 0
    assert (tmp_path / "a.gz.bak").read_bytes() == b"\x1f\x8b damaged"


def test_a_refused_conversion_leaves_no_copy(tmp_path):
    shutil.copy(FOUR, tmp_path / "a.xml")
    assert cspsolve("convert", INSTANCES / "golomb-5.xml", tmp_path / "a.xml", "--to", "xcsp2").returncode == 4
    assert names(tmp_path) == ["a.xml"]


@each_command
def test_a_read_only_target_is_refused(command, tmp_path):
    target = tmp_path / "a.xml"
    shutil.copy(FOUR, target)
    target.chmod(0o444)
    done = writing(command, 8, target)
    assert (done.returncode, done.stderr.count("\n")) == (1, 1) and "read-only" in done.stderr
    assert names(tmp_path) == ["a.xml"] and target.read_bytes() == FOUR.read_bytes()


@pytest.mark.parametrize("args", ["convert a a", "convert a link", "convert - a", "- --write-network link"])
@pytest.mark.slow
def test_an_input_is_refused_as_a_target_under_any_name(args, tmp_path):
    shutil.copy(FOUR, tmp_path / "a")
    (tmp_path / "link").symlink_to("a")
    with open(tmp_path / "a") as source:
        command = [*COMMAND, *args.split()]
        done = subprocess.run(command, stdin=source, capture_output=True, cwd=tmp_path, env=environment())
    assert done.returncode == 2 and (tmp_path / "a").read_bytes() == FOUR.read_bytes()


@pytest.mark.parametrize(("target", "form"), [("-", "text"), ("-", "csv"), ("/dev/stdout", "json")])
@pytest.mark.slow
def test_a_network_on_standard_output_is_alone_there(target, form):
    done = cspsolve(INSTANCES / "golomb-5.xml", "--pre", "sDC1", "--write-network", target, "--format", form)
    assert done.stdout.startswith("<instance") and done.stdout.endswith("</instance>\n")
    assert done.returncode == 0 and "OPTIMUM FOUND" in done.stderr


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
@pytest.mark.parametrize(
    "args", [("info", FOUR), (FOUR,), (FOUR, "--format", "csv"), ("convert", EIGHT, "-"), ("--help",)]
)
@pytest.mark.slow
def test_a_full_disk_is_one_line(args):
    with open("/dev/full", "w") as full:
        done = subprocess.run([*COMMAND, *args], stdout=full, stderr=subprocess.PIPE, text=True, env=environment())
    assert done.returncode == 1
    assert done.stderr == "cspsolve: cannot write to standard output: No space left on device\n"


def test_a_closed_standard_output_is_one_line():
    done = cspsolve(FOUR, preexec_fn=lambda: os.close(1))
    assert (done.returncode, done.stderr) == (1, "cspsolve: cannot write to standard output: it is closed\n")
