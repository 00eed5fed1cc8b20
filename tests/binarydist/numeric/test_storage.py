import json
import os
import random
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from binarydist.errors import BinaryDistError, InputError, InputTypeError, InvalidSigmaError
from binarydist.numeric import GrassmannBinary, UnknownValidityWarning
from binarydist.numeric.distribution import trusted
from binarydist.numeric.loading import load
from binarydist.numeric.mixture import Mixture
from binarydist.numeric.validity.verdict import BY_CONSTRUCTION, UNKNOWN

SINGLE = Path(__file__).parent / "saved" / "single_v1.json"
MIXTURE = SINGLE.with_name("mixture_v1.json")
REGRESSION = SINGLE.with_name("regression_v2.json")
TABLE = np.array([3, 1, 1, 3]) / 8


@pytest.fixture
def path(tmp_path):
    return tmp_path / "model.json"


def edited(source, path, **changes):
    """A copy of a file with some keys changed; None deletes one."""
    document = json.loads(source.read_bytes()) | changes
    path.write_text(json.dumps({k: v for k, v in document.items() if v is not None}))
    return path


@pytest.mark.parametrize(
    ("source", "table"),
    [(SINGLE, TABLE), (MIXTURE, TABLE / 4 + np.outer([2, 1], [9, 1]).ravel() / 40)],
)
def test_version_1_files_load_and_save_again_unchanged(source, table, path):
    model = load(source)
    assert_allclose(model.table(), table)
    assert model.names == ("Größe", "wet")
    assert model.codings == {"Größe": ("1", "2"), "wet": ("no", "yes")}
    model.save(path)
    assert path.read_text("utf-8") == source.read_text("utf-8")


def test_a_version_2_file_loads_and_saves_again_unchanged(path):
    model = load(REGRESSION)
    weighted = TABLE * np.exp([0, 1, 1, 2])  # the field is 3 × (0.5, 0) + 0.5 × (−1, 2)
    there = model.at({"year": 2003, "region": "süd"})
    assert_allclose(there.table(), weighted / weighted.sum())
    assert there.codings == model.codings == {"wet": ("no", "yes")}
    model.save(path)
    assert path.read_text("utf-8") == REGRESSION.read_text("utf-8")
    there.save(path)
    assert json.loads(path.read_bytes())["format_version"] == 1


def covariates(**changes):
    own = json.loads(REGRESSION.read_bytes())["covariates"]
    return {"checksum": None, "covariates": own | changes}


def test_every_bit_comes_back(path):
    rng = np.random.default_rng(0)
    sigmas = np.eye(4) / 2 + rng.uniform(-0.1, 0.1, (3, 4, 4))
    sigmas[0, 0, 1:] = -0.0, 5e-324, 1e-300
    names = ['"\\', "θ̄\n", "\udcff", ""]
    model = Mixture([GrassmannBinary(sigma, names) for sigma in sigmas], rng.dirichlet([1] * 3))
    model.save(path)
    loaded = load(path)
    assert np.stack([part.sigma for part in loaded.components]).tobytes() == sigmas.tobytes()
    assert (loaded.weights.tobytes(), loaded.names) == (model.weights.tobytes(), model.names)


def test_a_model_of_no_variables(path):
    GrassmannBinary([[0.5]]).marginal([]).save(path)
    assert load(path).p == 0


def test_what_was_known_of_validity_is_kept(path):
    trusted([[0.5]]).save(path)
    assert load(path).validity == BY_CONSTRUCTION
    trusted([[0.5]], validity=UNKNOWN).save(path)
    with pytest.warns(UnknownValidityWarning):
        assert load(path).validity == UNKNOWN


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_an_editor_may_save_the_file_its_own_way(path, encoding):
    document = json.loads(MIXTURE.read_bytes()) | {"comment": "mine"}
    text = json.dumps(document, sort_keys=True, indent=1).replace("0.0", "0")
    path.write_text(text, encoding, newline="\r\n")
    assert load(path).weights.tolist() == [0.25, 0.75]


@pytest.mark.parametrize(
    ("source", "changes", "message"),
    [
        (SINGLE, {"format_version": 3, "kind": None}, "format_version 3, which is newer"),
        (SINGLE, {"format_version": True}, "format_version is True"),
        (SINGLE, {"format_version": None}, "not a saved model"),
        (SINGLE, {"kind": "Ising"}, "not 'Ising'"),
        (SINGLE, {"names": None}, '"names" is missing'),
        (SINGLE, {"sigma": [[0.5, "0"], [0, 0.5]]}, 'row 1 of "sigma"'),
        (SINGLE, {"sigma": [[0.5, 0.25], [-0.4, 0.5]]}, "checksum"),
        (SINGLE, {"validity": {"status": "valid", "reason": "trust me"}}, "checksum"),
        (SINGLE, {"codings": {"wet": ["yes", "no"]}}, "checksum"),
        (REGRESSION, {"coefficients": [[0.5, 0], [1, 2]]}, "checksum"),
        (REGRESSION, {"covariates": covariates(centre=[0, 0])["covariates"]}, "checksum"),
        (REGRESSION, {"checksum": None, "coefficients": [[0.5, 0]]}, "2 terms"),
        (REGRESSION, {"checksum": None, "coefficients": [[0.5, 0], [1]]}, "a matrix"),
        (REGRESSION, covariates(centre=[0]), '"centre"'),
        (REGRESSION, covariates(centre=[0, "1"]), '"centre"'),
        (REGRESSION, covariates(levels={"region": ["a", "a"]}), "levels of 'region'"),
        (REGRESSION, covariates(names=["year", "year"]), "repeated"),
        (MIXTURE, {"weights": [0.75, 0.25]}, "checksum"),
        (MIXTURE, {"checksum": None, "weights": [0.5, 0.25]}, "sum to 1"),
        (MIXTURE, {"checksum": None, "components": [1]}, '"sigma" is missing'),
        (SINGLE, {"checksum": None, "sigma": [[0.5, np.nan], [0, 0.5]]}, "NaN"),
        (SINGLE, {"checksum": None, "codings": {"wet": ["y", "y"]}}, "two different"),
        (SINGLE, {"checksum": None, "codings": {"dry": ["n", "y"]}}, "'dry'"),
    ],
)
def test_faults_are_named(source, changes, message, path):
    with pytest.raises(InputError, match=f"model.json: .*{message}"):
        load(edited(source, path, **changes))


def test_an_edited_sigma_is_examined_afresh(path):
    with pytest.raises(InvalidSigmaError, match=r"model\.json: .* -0\.11"):
        load(edited(SINGLE, path, checksum=None, sigma=[[0.5, 0.6], [0.6, 0.5]]))
    claim = {"status": "valid", "reason": "trust me"}
    model = load(edited(SINGLE, path, checksum=None, validity=claim))
    assert model.validity.reason == "every state was checked"


def test_damage_never_gives_another_model(path):
    rng, data, refused = random.Random(0), MIXTURE.read_bytes(), 0
    for _ in range(500):
        at = rng.randrange(len(data))
        rest = rng.choice([b"", data[at + 1 :], data[at:]])
        path.write_bytes(data[:at] + rng.choice([b"", b"7", b"-", b"\xff", b"[", b" "]) + rest)
        try:
            model = load(path)
        except BinaryDistError:
            refused += 1
        else:
            assert model.table().tolist() == load(MIXTURE).table().tolist()
    assert 300 < refused < 500


def test_a_failed_save_leaves_the_old_file(path, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    path.write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        load(SINGLE).save(path)
    assert [file.read_text() for file in path.parent.iterdir()] == ["old"]


@pytest.mark.skipif(os.name == "nt", reason="needs links and modes")
def test_saving_keeps_a_link_and_the_files_mode(path):
    path.touch(0o600)
    link = path.with_name("link.json")
    link.symlink_to(path)
    load(SINGLE).save(link)
    assert (link.is_symlink(), path.stat().st_mode & 0o777, load(path).p) == (True, 0o600, 2)


def test_bad_arguments(path):
    with pytest.raises(InputError, match="cannot read"):
        load(path)
    with pytest.raises(InputError, match="cannot write"):
        load(SINGLE).save(path / "below.json")
    with pytest.raises(InputTypeError, match="path"):
        load(0)
