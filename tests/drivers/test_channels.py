import pytest

from photic.drivers.channels import Channel, match_sites, parse_channel_map, site_of, uv_per_unit
from photic.protocols.errors import InputError


@pytest.mark.parametrize(
    "label",
    ["O2", "o2", "O2..", "EEG O2-Ref", "O2-AVG", "EEG O2-Cz", "EEG O2-LE", "EEG O2", "O2A1", "О2-А2", " EEG_O2 "],
)
def test_vendors_spellings_of_a_site(label):
    assert site_of(label) == "O2"


@pytest.mark.parametrize("label", ["SaO2", "SpO2", "PO2", "CO2", "EtCO2", "O2 sat", "O21", "02", "P4-O2", "EOG2"])
def test_what_only_looks_like_one(label):
    assert site_of(label) != "O2"


@pytest.mark.parametrize(
    ("unit", "gain"),
    [
        ("uV", 1),
        ("μV", 1),
        ("Microvolts", 1),
        ("мкВ", 1),
        ("mV", 1e3),
        ("V", 1e6),
        ("nV", 1e-3),
        ("", None),
        ("%", None),
        ("ADU", None),
    ],
)
def test_units(unit, gain):
    assert uv_per_unit(unit) == gain


def test_the_users_map_overrules_labels_and_may_give_positions():
    channels = [Channel(label) for label in ("Fp1", "Fp2", "O1", "O2")]
    assert match_sites(channels, parse_channel_map("oz=fp2; O1=4")) == {"Oz": 1, "O1": 3, "Fp1": 0}


@pytest.mark.parametrize("text", ["O1", "Q9=1", "O1=1,O1=2", "O1=1,O2=1", "O1=9", "O1=X"])
def test_a_bad_map_is_refused(text):
    with pytest.raises(InputError):
        match_sites([Channel("X"), Channel("X")], parse_channel_map(text))
