import re
from xml.etree import ElementTree

import numpy as np
import pytest

from photic.app.analysis.pipeline import analyze_study
from photic.app.analysis.views.rate_view import prominence_db, rate_trains, response_frequencies_hz
from photic.app.analysis.views.scalp import interpolated, place_of, site_sizes_uv
from photic.app.report.figures import block_figure
from photic.app.report.figures.evidence import draw_evidence
from photic.app.report.figures.profile_figure import RateAxis, draw_profiles
from photic.app.report.figures.svg import Panel, Pen, Plot, Shape, Sheet
from tests.support.signals import block, noise, study, tone

CAP = ("Fp1", "Fp2", "F3", "Fz", "F4", "C3", "Cz", "C4", "P3", "Pz", "P4", "O1", "O2")


@pytest.fixture(scope="module")
def cap():
    """12 Hz drives O1 with 8 µV and O2 with 4 µV, 17 Hz drives nothing, and 7 Hz is too short. F3 is flat."""
    samples = noise(70, n_channels=len(CAP))
    samples[-2:] += np.array([[8], [4]]) * tone(70, 12, 10, 20)
    samples[CAP.index("F3")] = 0
    made = study(samples, [block(12, 10, 10), block(17, 35, 10), block(7, 60, 2)], labels=CAP)
    return made, analyze_study(made)


@pytest.fixture(scope="module")
def drawn(cap, tmp_path_factory):
    folder = tmp_path_factory.mktemp("evidence")
    return folder, draw_evidence(folder, *cap)


def elements(path, tag):
    return list(ElementTree.parse(path).iter("{http://www.w3.org/2000/svg}" + tag))


def words(path):
    return [element.text or "" for element in elements(path, "text")]


def marks(path, shape):
    """(x, y, fill) below the legend."""
    found = [e for e in elements(path, "path") if e.get("d") == shape.value]
    placed = [(*map(float, re.findall(r"[\d.]+", e.get("transform"))[:2]), e.get("fill")) for e in found]
    return [mark for mark in placed if mark[1] > 4]


def test_the_profile_reads_true_against_its_own_axis(drawn):
    folder, evidence = drawn
    path = folder / evidence.profile.name
    ticks = {float(e.text): float(e.get("y")) - 0.79 for e in elements(path, "text") if e.get("text-anchor") == "end"}
    to_uv = np.poly1d(np.polyfit(list(ticks.values()), list(ticks), 1))
    (left, quiet), (right, _) = marks(path, Shape.LEFT), marks(path, Shape.RIGHT)
    assert [to_uv(left[1]), to_uv(right[1])] == pytest.approx([8, 4], abs=0.7)
    assert left[2] != "white" == quiet[2]
    (cross,) = marks(path, Shape.CROSS)
    assert cross[0] < left[0] < right[0] < quiet[0]


def test_a_rate_without_a_verdict_shows_only_its_eeg(drawn):
    folder, evidence = drawn
    strips = evidence.rates
    assert [strip.caption.split(" (")[0] for strip in strips] == [
        "7 Hz: not assessable",
        "12 Hz: driven",
        "17 Hz: not driven",
    ]
    short, driven = (" ".join(words(folder / strip.name)) for strip in strips[:2])
    assert short.count("Not drawn: the train lasted 2.0 s") == 3
    assert "Not drawn" not in driven


def test_the_harmonic_picture_is_dark_only_at_the_response(cap):
    made, results = cap
    rates = rate_trains(results)
    cells_hz = response_frequencies_hz(made, rates)
    driven, quiet = (prominence_db(made, trains, cells_hz) for trains in rates[1:])
    assert cells_hz[driven > 8].tolist() == [12]
    assert quiet.max() < 6
    assert abs(np.median(quiet)) < 1


def test_the_scalp_map_has_the_true_sizes_and_leaves_out_a_flat_site(cap):
    made, results = cap
    sizes = site_sizes_uv(made, results.blocks[:1], CAP)
    assert [sizes.pop("O1"), sizes.pop("O2")] == pytest.approx([8, 4], abs=0.7)
    assert "F3" not in sizes
    assert np.median(list(sizes.values())) == 0


def test_only_driven_rates_are_mapped(drawn):
    folder, evidence = drawn
    assert [text for text in words(folder / evidence.scalp.name) if text.endswith("Hz")] == ["12 Hz"]


def test_three_channels_give_no_map(tmp_path):
    made = study(noise(30) + 8 * tone(30, 12, 10, 20), [block(12, 10, 10)])
    evidence = draw_evidence(tmp_path, made, analyze_study(made))
    assert evidence.scalp is None
    assert "has 3" in evidence.scalp_reason


def test_sites_lie_where_mne_has_them():
    import mne

    names = mne.channels.get_builtin_montages()
    montage = mne.channels.make_standard_montage("spherical_1005" if "spherical_1005" in names else "easycap-M1")
    compared = 0
    for site, (x, y, z) in montage.get_positions()["ch_pos"].items():
        if place := place_of(site):
            outwards = np.degrees(np.arctan2(np.hypot(x, y), z)) / 72 / (np.hypot(x, y) or 1)
            assert place == pytest.approx((outwards * x, outwards * y), abs=0.07), site
            compared += 1
    assert compared >= 61
    assert place_of("T5") == place_of("P7")
    assert place_of("A1") is None


def test_the_surface_passes_through_the_sites_and_ends_far_from_them():
    values = {place_of(site): float(index % 4) for index, site in enumerate(CAP[5:])}
    xs, ys = np.transpose([*values, place_of("Fpz")])
    assert interpolated(values, xs, ys) == pytest.approx([*values.values(), np.nan], nan_ok=True, abs=1e-9)


@pytest.mark.parametrize("rates_hz", [[10], [9, 10, 12, 15], [1, 2, 8, 10, 15, 18, 20, 25, 40, 50, 60], range(1, 61)])
def test_the_rates_fill_the_axis(rates_hz):
    places, margin = RateAxis.of(list(rates_hz)).places, 0.5 / len(rates_hz)
    assert [places[0], places[-1]] == pytest.approx([margin, 1 - margin])
    assert np.diff(places).min(initial=1) >= min(0.039, 1.99 * margin)


@pytest.mark.parametrize(("driven", "cautions"), [(True, True), (None, False)])
def test_the_profile_doubts_a_size_only_for_a_line_in_a_train_that_it_uses(cap, tmp_path, driven, cautions):
    results = cap[1]
    lined = results.blocks[0].model_copy(update={"foreign_lines_hz": (16.0,), "driven": driven})
    caption = draw_profiles(tmp_path / "p.svg", {"A": results.model_copy(update={"blocks": (lined,)})})
    assert ("may be too low" in caption) == cautions


def test_a_session_name_stays_text(cap, tmp_path):
    draw_profiles(tmp_path / "p.svg", {"<A> & \x01": cap[1], "B": cap[1]})
    assert "<A> &  " in words(tmp_path / "p.svg")


def test_a_dense_line_keeps_a_spike_of_one_sample_and_breaks_at_a_gap(tmp_path):
    sheet, ys = Sheet(10), np.zeros(50_000)
    ys[12_345], ys[30_000:31_000] = 1, np.nan
    plot = Plot(Panel(sheet=sheet, left=0, top=0, width=100, height=10), (0, len(ys)), (0, 1))
    plot.line(np.arange(len(ys)), ys, Pen())
    sheet.save(tmp_path / "l.svg")
    outline = elements(tmp_path / "l.svg", "path")[0].get("d")
    assert "L24.69 0.00" in outline
    assert outline.count("M") == 2
    assert outline.count("L") < 2000


def test_the_block_figure_draws_no_coherence_or_recurrence_without_their_numbers(cap, tmp_path, monkeypatch):
    reasons = []
    monkeypatch.setattr(block_figure, "explain_absence", lambda _, reason: reasons.append(reason))
    block_figure.draw_block(tmp_path / "b.png", cap[0], cap[1].blocks[0], "O1")
    assert reasons == ["part of the full analysis (--full)"] * 2


def test_the_map_agrees_with_the_profile_at_60_hz_beside_50_hz_mains():
    samples = noise(30, n_channels=len(CAP)) + 10 * tone(30, 50, 0, 30)
    samples[-2:] += 2 * tone(30, 60, 10, 20)
    made = study(samples, [block(60, 10, 10)], labels=CAP)
    results = analyze_study(made)
    assert results.resonance_profile[0].left_uv == pytest.approx(2, abs=0.3)
    assert site_sizes_uv(made, results.blocks, CAP)["O1"] == pytest.approx(results.resonance_profile[0].left_uv)
