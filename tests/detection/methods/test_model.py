import random
from dataclasses import replace

import numpy as np
import pytest

from detection.methods import model as model_module
from detection.methods.model import Model
from portal.eeg.errors import BadInput

MODEL = Model("m", {"threshold": 0.5}, {"w": np.eye(2, dtype=np.float32)}, {"data": "µV"})


@pytest.fixture
def path(tmp_path):
    MODEL.save(tmp_path / "model.npz")
    return tmp_path / "model.npz"


def test_a_model_comes_back_as_saved_and_saves_to_the_same_bytes(path, tmp_path):
    loaded = Model.load(path)
    assert replace(loaded, arrays={}) == replace(MODEL, arrays={})
    np.testing.assert_array_equal(loaded.arrays["w"], MODEL.arrays["w"], strict=True)
    loaded.save(tmp_path / "again.npz")
    assert (tmp_path / "again.npz").read_bytes() == path.read_bytes()


def test_a_failed_save_leaves_the_old_file(path):
    before = path.read_bytes()
    with pytest.raises(ValueError, match="allow_pickle"):
        replace(MODEL, arrays={"w": np.array([object()])}).save(path)
    assert path.read_bytes() == before
    assert list(path.parent.iterdir()) == [path]


def test_a_damaged_file_is_refused_by_name_or_loads_unchanged(path):
    rng, whole = random.Random(0), path.read_bytes()
    for _ in range(300):
        damaged = bytearray(whole[: rng.choice((len(whole), rng.randrange(1, len(whole))))])
        damaged[rng.randrange(len(damaged))] = rng.randrange(256)
        path.write_bytes(damaged)
        try:
            assert Model.load(path).card == MODEL.card
        except BadInput as error:
            assert str(error).startswith(f"{path}: ")


@pytest.mark.parametrize("parameters", [{}, {"threshold": "high"}, {"threshold": float("nan")}])
def test_a_model_needs_a_threshold(path, parameters):
    replace(MODEL, parameters=parameters).save(path)
    with pytest.raises(BadInput, match="threshold must be from 0 to 1"):
        Model.load(path)


@pytest.mark.parametrize(("limit", "message"), [("FORMAT_VERSION", "newer"), ("MAX_BYTES", "hold")])
def test_a_newer_or_oversized_model_is_refused(path, monkeypatch, limit, message):
    monkeypatch.setattr(model_module, limit, 0)
    with pytest.raises(BadInput, match=message):
        Model.load(path)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(BadInput, match=r"none\.npz: No such file"):
        Model.load(tmp_path / "none.npz")
