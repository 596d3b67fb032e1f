import numpy as np
import pytest
from PIL import Image

from photic.app.report.letterhead import Letterhead, letterhead


@pytest.mark.parametrize(("mode", "name"), [("RGBA", "a.png"), ("P", "a.png"), ("CMYK", "a.JPG"), ("L", "a.jpeg")])
def test_a_logo_is_copied_small_and_outlives_its_file(cli, tmp_path, home, mode, name):
    Image.new(mode, (3000, 500)).save(path := tmp_path / name)
    assert cli("letterhead", "--name", " St Anne\n#EEG ", "--logo", path)[0] == 0
    path.unlink()
    assert letterhead() == Letterhead(name="St Anne #EEG", logo=home / "logo.png")
    with Image.open(home / "logo.png") as kept:
        assert kept.size == (480, 80)
    assert cli("letterhead", "--no-logo")[1] == "Name: St Anne #EEG\nLogo: none\n"
    assert cli("letterhead", "--name", "")[1] == "Name: none\nLogo: none\n"


def test_a_logo_in_16_bit_grey_keeps_its_shade(cli, tmp_path):
    Image.fromarray(np.full((9, 9), 100 * 257, np.uint16)).save(tmp_path / "grey.png")
    cli("letterhead", "--logo", tmp_path / "grey.png")
    with Image.open(letterhead().logo) as kept:
        assert kept.getpixel((0, 0)) == (100, 100, 100, 255)


def test_what_is_refused_changes_nothing(cli, tmp_path):
    (tmp_path / "text.png").write_text("text")
    Image.new("1", (6000, 6000)).save(tmp_path / "huge.png")
    for name, cause in (("text.png", "cannot be read"), ("huge.png", "too large"), ("absent.png", "no file")):
        status, _, error = cli("letterhead", "--name", "St Anne", "--logo", tmp_path / name)
        assert status == 2 and cause in error
    assert cli("letterhead", "--name", "x" * 121)[0] == 2
    assert letterhead() == Letterhead(name="", logo=None)


def test_a_kept_logo_that_is_damaged_is_left_out(cli, tmp_path, home):
    Image.effect_noise((90, 30), 50).save(tmp_path / "logo.png")
    cli("letterhead", "--logo", tmp_path / "logo.png")
    whole = (home / "logo.png").read_bytes()
    for damaged in (b"", whole[: len(whole) // 2], whole[:-16] + bytes(4) + whole[-12:]):
        (home / "logo.png").write_bytes(damaged)
        assert letterhead().logo is None
