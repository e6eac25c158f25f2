import pytest

ROUTE = "/api/v1/preferences/"
OWN = [{"name": "Temporal", "traces": [["F7", "T7"], ["", ""], ["Cz", "Avg"]]}]


def test_settings_are_remembered_for_each_reader_and_a_reset_keeps_montages(member, colleague):
    member.patch(ROUTE, {"notch": "50", "montages": OWN}, format="json")
    member.patch(ROUTE, {"montage": "own:Temporal"}, format="json")
    assert member.get(ROUTE).json() == {"notch": "50", "montages": OWN, "montage": "own:Temporal"}
    assert colleague.get(ROUTE).json() == {}
    member.delete(ROUTE)
    assert member.get(ROUTE).json() == {"montages": OWN}


@pytest.mark.parametrize("bad", [{"notch": "55"}, {"montages": [{"name": "x", "traces": []}]}])
def test_a_setting_that_the_viewer_lacks_is_refused(member, bad):
    assert member.patch(ROUTE, bad, format="json").status_code == 400
    assert member.get(ROUTE).json() == {}
