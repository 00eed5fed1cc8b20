"""Programs written for an earlier release still run, and what it stored still opens."""

import json
import pickle
from pathlib import Path

import pytest

import binarydist as bd
import grassmann as gr
from tests.released import interface, stored

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/answers.json"))


def recorded(release, name):
    return json.loads((release / f"{name}.json").read_text())


def files(suffix):
    paths = [path for release in RELEASES for path in sorted(release.glob(f"*.{suffix}"))]
    samples = [path for path in paths if path.stem in stored.SAMPLES]
    return pytest.mark.parametrize("path", samples, ids=lambda p: f"{p.parent.name}/{p.stem}")


def assert_answers_as_before(sample, path):
    _, ask = stored.SAMPLES[path.stem]
    expected = recorded(path.parent, "answers")[path.stem]
    assert stored.flat(ask(sample)) == [
        pytest.approx(each, rel=1e-9, nan_ok=True) if isinstance(each, float) else each
        for each in expected
    ]


def accepts_every_old_call(old, new):
    in_order = [name for name in old if name[0] != "*"]
    for place, name in enumerate(in_order):
        if new[place : place + 1] not in ([name], [f"{name}="]):
            return False
    for name in old[len(in_order) :]:
        if "..." in name:
            stars = name.partition("...")[0]
            if not any(each.startswith(f"{stars}...") for each in new):
                return False
        elif not {name, f"{name}=", name[1:], f"{name[1:]}="} & set(new):
            return False
    required = {name.lstrip("*") for name in new if "=" not in name and "..." not in name}
    return required <= {name.lstrip("*") for name in old}


def test_the_first_release_is_recorded():
    assert "8d09c56" in [release.name for release in RELEASES]


@files("pickle")
def test_a_pickle_opens_and_can_be_stored_again(path):
    sample = pickle.loads(path.read_bytes())
    assert_answers_as_before(sample, path)
    assert_answers_as_before(pickle.loads(pickle.dumps(sample)), path)


@files("json")
def test_a_saved_model_opens_and_is_saved_as_it_was(path, tmp_path):
    model = bd.load(path)
    assert_answers_as_before(model, path)
    model.save(tmp_path / "again.json")
    assert (tmp_path / "again.json").read_bytes() == path.read_bytes()


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_no_name_or_argument_is_gone(release):
    assert [
        path
        for path, old in recorded(release, "names").items()
        if path != "grassmann:Element.diff"  # Its signature cannot show it: see the next test.
        and not accepts_every_old_call(old, interface.parameters(interface.find(path)))
    ] == []


def test_diff_takes_its_side_by_position_or_by_name():
    a, b = gr.generators("a b")
    assert (a * b).diff(b, "right") == (a * b).diff(variable=b, side="right") == a
    assert (a * b).diff(b, "left") == -a


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_no_flag_is_gone(release):
    now = interface.flags()
    for command, flags in recorded(release, "flags").items():
        assert set(flags) <= set(now[command]), command


@pytest.mark.parametrize(
    "new",
    [["b=", "a", "*c="], ["a", "b", "*c="], ["a", "b="], ["a", "b=", "*c=", "*d"], ["a", "*b="]],
)
def test_a_breaking_signature_is_noticed(new):
    assert accepts_every_old_call(["a", "b=", "*c="], ["a=", "b=", "c=", "*d="])
    assert not accepts_every_old_call(["a", "b=", "*c="], new)
