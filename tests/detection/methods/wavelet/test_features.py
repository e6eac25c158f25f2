import numpy as np
import pytest
from mne.time_frequency import tfr_array_morlet
from scipy import signal, stats

from detection.methods.prepare import read_eeg
from detection.methods.wavelet import classifiers, epochs, forms, transforms
from detection.methods.wavelet.features import FAMILIES, View
from tests.detection.methods.wavelet.planted import KEPT, need_module, signals_of


def spectra_of(signals, onsets=(10, 30)):
    return epochs.read_epochs(signals, KEPT, onsets, [""] * len(onsets)).spectra


@pytest.fixture(scope="module")
def reference():
    """MNE's coefficients for the epoch from 10 s, at 32 Hz."""
    eeg = read_eeg(signals_of(1), 8, 20, epochs.RATE_HZ, epochs.BAND).values
    eeg = signal.resample_poly(eeg, 128, 125, axis=1)
    return tfr_array_morlet(eeg[None], 256, transforms.HZ, 7, decim=8)[..., 64:-64]


def test_wavelets_and_coherence_are_those_of_mne(reference):
    own = transforms.morlet(spectra_of(signals_of(1), [10]))
    # MNE gives its wavelets unit energy, and ours unit gain.
    sizes = [np.abs(one).mean((1, 3), keepdims=True) for one in (own, reference)]
    reference = reference * sizes[0] / sizes[1]
    assert np.abs(own) == pytest.approx(np.abs(reference), abs=0.05)
    assert transforms.coherence(own) == pytest.approx(transforms.coherence(reference), abs=0.01)


def test_moments_are_taken_every_two_seconds():
    view = View(spectra_of(signals_of(1)), KEPT)
    second = np.abs(view.of_electrodes)[..., 64:128].astype(float)
    assert view.moments[0][..., 1] == pytest.approx(stats.skew(second, -1), abs=1e-3)
    kurtosis = stats.kurtosis(second, -1, fisher=False)
    assert np.exp(view.moments[1][..., 1]) == pytest.approx(kurtosis, abs=1e-3)


def test_csp_finds_the_source_that_differs():
    def louder(name, values):
        return values + (name == "C3") * np.random.default_rng(0).normal(0, 30, len(values))

    recordings = [spectra_of(signals_of(0)), spectra_of(signals_of(0, change=louder))]
    filters = transforms.spatial_patterns(recordings, np.array([False, True]))
    assert KEPT[np.abs(np.linalg.inv(filters)[:, -1]).argmax()] == "C3"


@pytest.mark.parametrize("family", FAMILIES)
def test_a_flat_electrode_spoils_only_its_own_features(family):
    flat = signals_of(0, change=lambda name, values: values * (name != "C3"))
    (whole,), (spoiled,) = (
        View(spectra_of(s), KEPT).extract([family]) for s in (signals_of(0), flat)
    )
    assert np.isfinite(whole).all()
    assert np.isfinite(spoiled).mean() > 0.6


@pytest.mark.parametrize(
    "name",
    [pytest.param(n, marks=[pytest.mark.long] * (n == "xgboost")) for n in classifiers.CLASSIFIERS],
)
def test_a_classifier_as_arrays_gives_its_librarys_answers(name):
    if name == "xgboost":
        need_module("xgboost")
    x = np.random.default_rng(0).normal(size=(200, 4)).astype(np.float32)
    ill = x[:, 0] + x[:, 1] * x[:, 2] > 0
    classifier = classifiers.CLASSIFIERS[name]
    estimator = classifier.build(classifier.values[-1], 0)
    arrays = classifiers.fit(name, estimator, x[:120], ill[:120], np.ones(120))
    own = forms.predict(name, arrays, x)
    if name == "svm":
        assert np.log(own / (1 - own)) / 2 == pytest.approx(
            estimator.decision_function(x), abs=1e-3
        )
    else:
        assert own == pytest.approx(estimator.predict_proba(x)[:, 1], abs=1e-4)


def test_the_grid_search_leaves_out_whole_patients():
    patients = np.repeat(np.arange(12), 3)
    folds = list(classifiers.patient_folds(patients % 2 == 1, patients, 0))
    assert len(folds) == 5
    assert (np.sum(folds, 0) == 1).all()
    assert all(not set(patients[out]) & set(patients[~out]) for out in folds)
