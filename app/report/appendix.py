"""The appendix: the papers' figures for each train, band energy and the published group values."""

from pathlib import Path
from typing import TypedDict

from ..analysis.pipeline import OnProgress
from ..analysis.results import Results
from ..analysis.study import Study
from ..words import columns, single_train
from ..words.numbers import NONE, number, p_value, percent
from ..words.tables import Table, table
from . import published
from .appendix_train import LEGEND, BlockPage, block_page
from .figures.block_figure import draw_block
from .figures.session_figures import draw_band_shares, draw_scalp_maps, flashed_band

_METHOD = (
    "Coherence follows Grinsted, Moore and Jevrejeva (2004). Contours mark p < 0.05 against 100 AR(1) surrogates, "
    "arrows the phase (right: in phase; down: the EEG lags), white the cone of influence, and hatched where the light "
    "has no power. Joint recurrence uses dimension 3 and a delay of 5 samples. Band shares "
    "follow Ding and others (2011), after a 0.5 to 70 Hz band-pass and with mains removed."
)
_ENERGY_LEGEND = (
    "The mean energy of the band that holds the flash rate, and its share of all bands, before and during the train; "
    "p is that of the change."
)


class PublishedTable(Table):
    title: str


class Appendix(TypedDict):
    """As appendix.typ prints it. Figures name files beside the template."""

    introduction: list[str]
    blocks: list[BlockPage]
    bands: Table
    figures: list[str]
    energy: Table
    published: list[PublishedTable]
    caution: str


def appendix_of(study: Study, results: Results, folder: Path, progress: OnProgress) -> Appendix:
    """`results` hold the full analysis. Draws its figures into `folder`."""
    pages = [block_page(block) for block in results.blocks]
    for done, (block, page) in enumerate(zip(results.blocks, pages, strict=True)):
        progress(done, len(pages) + 1)
        draw_block(folder / page["figure"], study, block, single_train.leading_site(block))
    energy, figures = _energy_table(results), []
    if rows := energy["rows"]:
        draw_band_shares(folder / "shares.png", results, rows[0][2])
        figures = ["shares.png"]
        if draw_scalp_maps(folder / "band-maps.png", results, list(study.sites)):
            figures.append("band-maps.png")
    return Appendix(
        introduction=[LEGEND, _METHOD],
        blocks=pages,
        bands=_bands_table(results),
        figures=figures,
        energy=energy,
        published=[
            PublishedTable(title=name, head=head, rows=rows, legend="") for name, head, rows in published.TABLES
        ],
        caution=published.CAUTION,
    )


def _bands_table(results: Results) -> Table:
    return table(
        ("Flash rates", "Trains", "Driven", *columns.headings((columns.GAIN, columns.RETENTION, columns.RISE))),
        [
            [b.band, str(b.n_blocks), str(b.n_driven), number(b.k_drive), number(b.k_hold), number(b.t_rise_s, 1)]
            for b in results.bands
        ],
        "Means over the occipital channels; retention and the time to peak only where they describe a response.",
    )


def _energy_table(results: Results) -> Table:
    rows = []
    reasons: dict[str, None] = {}
    for block in results.blocks:
        site, name = single_train.leading_site(block), flashed_band(block)
        if block.band_energy and name and site in block.band_energy.channels:
            band = block.band_energy.channels[site].bands[name]
            reasons |= dict.fromkeys(band.reasons.values())
            energies = (number(energy, 1) for energy in (band.me_rest, band.me_train))
            shares = map(percent, (band.share_rest, band.share_train))
            rows.append(
                [str(block.number), f"{block.frequency_hz:g}", site, name, *energies, *shares, p_value(band.p_value)]
            )
    note = f"{NONE} cannot be computed: {'; '.join(reasons)}." if reasons else ""
    head = ("#", "Rate Hz", "Site", "Band", "Rest µV²", "Train µV²", "Rest %", "Train %", "p")
    return table(head, rows, f"{_ENERGY_LEGEND} {note}")
