from datetime import datetime

import numpy as np
import pytest

from portal.eeg.errors import BadInput
from tests.portal.eeg.readers.files import START, VALUES, load, persyst


@pytest.mark.parametrize(
    "settings", [{}, {"dtype": "<i4", "DataType": 7}, {"HeaderLength": 6}, {"Calibration": "0,5"}]
)
def test_samples_follow_the_channel_map(tmp_path, settings):
    found = load(persyst(tmp_path, **settings))
    assert found.names == ["Fp1", "Cz"]
    np.testing.assert_array_equal(found.values, VALUES)


def test_sample_times_place_gaps_and_comments(tmp_path):
    more = "[SampleTimes]\n0=32477.25\n100=32478.26\n200=32482.25\n[Comments]\n3,0.5,0,7,a=b, c"
    found = load(persyst(tmp_path, more))
    assert found.header.start == START.replace(microsecond=250_000)
    assert (found.gaps, found.events) == ([(2, 5)], [(6, 0.5, "a=b, c")])


@pytest.mark.parametrize("after_midnight", [4, 86_404])
def test_a_gap_across_midnight(tmp_path, after_midnight):
    found = load(persyst(tmp_path, f"[SampleTimes]\n0=86399\n200={after_midnight}"))
    assert found.gaps == [(2, 5)]


@pytest.mark.parametrize(
    "date", ["2024.03.25", "03/25/2024", "03/25/24", "25/03/2024", "25-03-2024", "25-MAR-2024"]
)
def test_date_spellings(tmp_path, date):
    found = load(persyst(tmp_path, date=date))
    assert (found.header.start, found.warnings) == (datetime(2024, 3, 25, 9, 1, 17), "")


def test_an_ambiguous_date_says_how_it_was_read(tmp_path):
    assert "taken as 2024-03-05" in load(persyst(tmp_path, date="03/05/2024")).warnings


def test_a_layout_for_another_format_is_refused(tmp_path):
    with pytest.raises(BadInput, match=r"FileType must be .* not 'XLTEK'"):
        load(persyst(tmp_path, FileType="XLTEK"))
