import pytest

from cspsolver.campaign.plan import DEFAULTS, combinations, find_instances, plan, settings_of
from cspsolver.errors import InputError
from cspsolver.options import Options


def test_a_folder_is_a_series_and_other_files_are_passed_over(lab, monkeypatch):
    monkeypatch.chdir(lab.folder)
    for name in "q/n-10.xml", "q/n-8.XML.bz2", "q/README.md", "q/._n-8.xml", "a/easy/x.xcsp", "b/easy/x.xml":
        lab.pigeons(name, 2, 2)
    (lab.folder / "q" / "loop").symlink_to(lab.folder)
    assert list(find_instances(["."]).items()) == [
        ("./a/easy/x.xcsp", "a/easy"),
        ("./b/easy/x.xml", "b/easy"),
        ("./q/n-8.XML.bz2", "q"),
        ("./q/n-10.xml", "q"),
    ]


@pytest.mark.parametrize(("name", "message"), [("typo", "no such file"), (".", "no .xml")])
def test_a_path_without_instances_is_refused(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        find_instances([str(tmp_path / name)])


def test_combinations_ignore_case_and_repeats():
    found = combinations({"pre": ["ac", "AC", "sdc1"], "seed": [1, 2]})
    assert [(options.pre, options.seed) for options in found] == [("AC", 1), ("AC", 2), ("sDC1", 1), ("sDC1", 2)]


def test_a_run_is_known_by_content_and_options_not_by_spelling(lab, monkeypatch):
    path = lab.pigeons("s/a.xml", 2, 2)
    (run,) = plan([str(path)], [Options(timeout=5)])
    monkeypatch.chdir(path.parent)
    assert [other.key for other in plan([".", "a.xml"], [Options(timeout=5.0)])] == [run.key]
    assert plan(["."], [Options(timeout=6)])[0].key != run.key
    lab.pigeons("s/a.xml", 3, 2)
    assert plan(["."], [Options(timeout=5)])[0].key != run.key


def test_a_row_from_before_an_option_existed_is_the_same_run():
    older = {name: value for name, value in DEFAULTS.items() if name != "seed"}
    assert settings_of(older) == settings_of(DEFAULTS)
