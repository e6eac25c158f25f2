import io
import pickle
from dataclasses import replace

import numpy as np
import pytest

from detection import versions
from detection.methods.registry import METHODS, get_method, load_model, starter_path
from detection.methods.vetting import vet
from detection.models import ModelVersion
from tests.support import named

PAGES = "/admin/detection/modelversion/"


def starter(**changes):
    return replace(load_model(get_method("apen-lls")), **changes)


def bring_in(admin, content):
    return admin.post(f"{PAGES}import/", {"file": named("model.npz", content)}, follow=True)


def as_file(model, tmp_path):
    model.save(tmp_path / "model.npz")
    return (tmp_path / "model.npz").read_bytes()


@pytest.mark.parametrize("name", [name for name in METHODS if not get_method(name).no_starter])
def test_every_starter_passes_the_checks(name):
    assert vet(starter_path(name)).method == name


def test_an_exported_model_comes_back_as_the_same_version(admin):
    version = versions.active("apen-lls")
    page = bring_in(admin, admin.get(f"{PAGES}{version.pk}/export/").getvalue())
    assert page.context["version"] == version


def test_an_imported_model_waits_and_is_promoted_only_past_a_warning(admin, tmp_path):
    foreign = starter(card={"data": "<b>theirs</b>"})
    page = bring_in(admin, as_file(foreign, tmp_path))
    version = page.context["version"]
    assert (version.number, version.imported_by) == (2, admin.user)
    assert "<b>theirs" not in page.text
    assert "not been tested here" in admin.post(f"{PAGES}{version.pk}/promote/").text
    assert versions.active("apen-lls").number == 1
    admin.post(f"{PAGES}{version.pk}/promote/", {"anyway": ""})
    assert versions.active("apen-lls") == version


def spoiled(change):
    return {name: change(array) for name, array in starter().arrays.items()}


@pytest.mark.parametrize(
    "make",
    [
        lambda: starter(method="magic"),
        lambda: starter(method="hht-srnn"),
        lambda: starter(arrays={}),
        lambda: starter(arrays=spoiled(lambda array: array * np.nan)),
        lambda: starter(arrays=spoiled(lambda array: array.ravel()[:1])),
        lambda: starter(parameters={"threshold": 0.5}),
        lambda: starter(card={"patients": 7}),
        lambda: starter(card={"scores": {"f1": float("nan")}}),
    ],
)
def test_a_model_that_cannot_work_is_refused_with_its_file_named(admin, tmp_path, make):
    assert "model.npz: " in bring_in(admin, as_file(make(), tmp_path)).text
    assert not ModelVersion.objects.filter(imported_by=admin.user).exists()


def test_a_pickle_is_refused(admin):
    archive = io.BytesIO()
    np.savez(archive, weights=np.array([{}], dtype=object))
    for content in (pickle.dumps({}), archive.getvalue()):
        assert "not a Sharpwave model file" in bring_in(admin, content).text


def test_a_cards_scores_are_shown_in_words(admin, tmp_path):
    scores = {"ppv": 26 / 27, "false_per_min": 1 / 87, "false_per_min_ward": 2.5, "own_count": 3}
    page = bring_in(admin, as_file(starter(card={"scores": scores}), tmp_path))
    assert dict(page.context["scores"]) == {
        "PPV": "0.96",
        "False detections a minute": "0.011",
        "False detections a minute, “ward” set": "2.50",
        "own count": "3",
    }
