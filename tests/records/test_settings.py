import pytest

from clinic.errors import ClinicError
from clinic.records.settings import Settings, change_settings, read_settings


def test_a_new_clinic_stays_off_the_network(store):
    assert read_settings(store).search_local_network is False


def test_a_change_leaves_the_other_settings_alone(store):
    change_settings(store, theme="dark", channel_maps={"amp": ("C3", "", "C4")})
    change_settings(store, theme="light", saturation_mv="100")
    assert read_settings(store) == Settings(
        theme="light", saturation_mv=100, channel_maps={"amp": ("C3", "", "C4")}
    )


def test_one_bad_value_refuses_the_whole_change(store):
    for name, value in [("colour", "red"), ("saturation_mv", "nan"), ("saturation_mv", 0)]:
        with pytest.raises(ClinicError, match=name):
            change_settings(store, theme="dark", **{name: value})
    assert read_settings(store) == Settings()
