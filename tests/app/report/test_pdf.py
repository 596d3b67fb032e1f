import pypdf
import pytest

from photic.app import open_session
from photic.app.store.schema import Review, Subject
from tests.support.sessions import short, simulate

MARKUP = '#panic("x") *b* <i>$x^2$</i> \\ @ref'


@pytest.mark.parametrize(("paper", "width_pt"), [("a4", 595), ("letter", 612)])
def test_names_print_as_typed_and_every_page_says_it_is_simulated(cli, tmp_path, paper, width_pt):
    subject = Subject(code="王小明", name="Пётр Иванов")
    simulate(short([12]), tmp_path / "s", subject=subject, operator="A_B & *C*").run()
    open_session(tmp_path / "s").reviewed(Review(conclusion=MARKUP))
    assert cli("report", tmp_path / "s", "--out", tmp_path / "r.pdf", "--paper", paper)[0] == 0
    pages = pypdf.PdfReader(tmp_path / "r.pdf").pages
    texts = [" ".join(page.extract_text().split()) for page in pages]
    assert round(pages[0].mediabox.width) == width_pt
    assert all(words in texts[0] for words in ("王小明", "Пётр Иванов", "A_B & *C*", MARKUP, "Signature"))
    assert all("SIMULATED SESSION" in text and "not a certified medical device" in text for text in texts)
    assert "Block 1: 12 Hz" in texts[1] and "Analysed with Photic" in texts[-1]
    assert cli("report", tmp_path / "s", "--out", tmp_path / "r.pdf")[0] == 2
