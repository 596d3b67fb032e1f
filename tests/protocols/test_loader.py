import pytest

from photic.protocols.errors import InputError
from photic.protocols.loader import built_in, load, parse
from tests.support.sessions import protocol_text
from tests.support.spellings import SAVED_AS


@pytest.mark.parametrize(
    ("name", "rates", "times"),
    [
        ("driving", list(range(4, 21, 2)), (20, 9, 10)),
        ("vascular", list(range(4, 15, 2)), (20, 9, 10)),
        ("lability", [4, 6, 8, 10, 12, 16, 20], (20, 20, 20)),
        ("theta", [5, 5], (60, 60, 0)),
    ],
)
def test_built_in_protocols_follow_their_papers(name, rates, times):
    blocks = load(name).blocks
    assert [block.frequency_hz for block in blocks] == rates
    assert {(block.baseline_s, block.train_s, block.relaxation_s) for block in blocks} == {times}


def test_driving_is_the_default_and_every_built_in_loads_under_its_name():
    assert next(iter(built_in())) == "driving"
    assert [load(name).name for name in built_in()] == list(built_in())


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("train_s", "trian_s", ["steps[1].trian_s", "unknown key", "Did you mean train_s"]),
        ("[12]", "[12, 90]", ["steps[1].frequencies_hz[2] = 90", "0.5 to 60 Hz"]),
        ("train_s = 4", "train_s = nan", ["train_s = nan", "1 to 120 s"]),
        ("train_s = 4", "train_s = true", ["train_s = True"]),
        ("train_s = 4", "", ["steps[1].train_s is missing"]),
        ("train_s = 4", "train_s = 4 s", ["line 6", "'train_s = 4 s'"]),
        ("format = 1", "format = 2", ["format = 2", "newer Photic"]),
        ("[12]", "[7,5, 10]", ["ambiguous"]),
        ("[12]", '[12, 8]\nseries = "up"', ["must rise"]),
        ("[[steps]]", '[light]\ncolour = "xenon"\n[[steps]]', ["light", "energy_j"]),
        ("[[steps]]", '[light]\ncolour = "blue"\n[[steps]]', ["light.colour = 'blue'", "white, red"]),
        ("[[steps]]", "[analysis]\nband_hz = [30, 1]\n[[steps]]", ["band_hz = [30, 1]"]),
        ("[12]", str([12] * 501), ["501 trains", "500"]),
        ("[12]", "[" * 5000, ["nested"]),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_mistake_is_reported_with_file_field_value_and_what_is_allowed(old, new, words):
    with pytest.raises(InputError) as caught:
        parse(protocol_text().replace(old, new), origin="mine.toml")
    assert all(word in str(caught.value) for word in ["mine.toml", *words]), caught.value


@pytest.mark.parametrize("way", SAVED_AS)
def test_a_protocol_reads_the_same_however_it_was_saved(tmp_path, way):
    text = protocol_text([7.5, 10], train_s=4.5).replace("short", "séance")
    (tmp_path / "p.toml").write_bytes(SAVED_AS[way](text, ","))
    assert load(tmp_path / "p.toml") == parse(text, origin="")


def test_russian_in_a_windows_code_page_is_read(tmp_path):
    (tmp_path / "p.toml").write_bytes(protocol_text().replace("short", "Фотостимуляция").encode("cp1251"))
    assert load(tmp_path / "p.toml").name == "Фотостимуляция"


def test_a_huge_file_is_refused(tmp_path):
    (tmp_path / "p.toml").write_bytes(b"#" * 200_000)
    with pytest.raises(InputError, match="limit"):
        load(tmp_path / "p.toml")
