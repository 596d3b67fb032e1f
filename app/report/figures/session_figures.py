"""The appendix's figures of a whole session: band shares through time, and over the scalp."""

from pathlib import Path

import numpy as np

from ...analysis.results import BlockResult, Results
from ...analysis.views.scalp import MAP_NEEDS_SITES
from .canvas import drawing, legend_above
from .colours import BLUE, GREEN, GREY, ORANGE, PURPLE, RED

_BAND_LINES = {  # the colour and the style
    "delta": (GREY, "-"),
    "theta": (GREEN, "--"),
    "alpha": (BLUE, "-"),
    "beta": (RED, "-."),
    "gamma": (PURPLE, ":"),
}


def draw_band_shares(path: Path, results: Results, site: str) -> None:
    """Write a PNG of each band's share of one site's energy through the session."""
    with drawing(path, 2.3) as figure:
        axes = figure.add_axes((0.07, 0.17, 0.92, 0.72))
        axes.set_title(f"Band shares, {site} (5 s means)")
        for block in results.blocks:
            axes.axvspan(block.onset_s, block.onset_s + block.duration_s, color=ORANGE, alpha=0.18, linewidth=0)
            axes.text(
                block.onset_s + block.duration_s / 2, 99, f"{block.frequency_hz:g}", ha="center", va="top", size=6
            )
            if (energy := block.band_energy) and site in energy.channels:
                for name, band in energy.channels[site].bands.items():
                    label = None if name in axes.get_legend_handles_labels()[1] else name
                    times_s = block.onset_s + np.array(energy.seconds_s) + 0.5
                    (colour, style), shares = _BAND_LINES[name], 100 * _running_mean(band.share)
                    axes.plot(times_s, shares, style, color=colour, lw=1.5 if name == "alpha" else 0.8, label=label)
        axes.set(
            xlabel="Time in the recording (s); trains are shaded, with their rates in Hz",
            ylabel="Share of energy (%)",
            ylim=(0, 100),
        )
        legend_above(axes, 5)


def _running_mean(shares: tuple[float | None, ...]) -> np.ndarray:
    values = np.array(shares, dtype=float)
    known = np.isfinite(values)
    sums, counts = (np.convolve(series, np.ones(5))[2:-2] for series in (np.nan_to_num(values), known))
    return np.where(known, sums / np.maximum(counts, 1), np.nan)


def share_changes(blocks: tuple[BlockResult, ...]) -> dict[str, dict[str, float]]:
    """{band: {channel: train share − rest share}}, averaged over the blocks flashed within that band."""
    changes: dict[str, dict[str, list[float]]] = {}
    for block in blocks:
        if (energy := block.band_energy) and (name := flashed_band(block)):
            for label, channel in energy.channels.items():
                band = channel.bands[name]
                if band.share_rest is not None and band.share_train is not None:
                    changes.setdefault(name, {}).setdefault(label, []).append(band.share_train - band.share_rest)
    return {name: {label: float(np.mean(v)) for label, v in by_label.items()} for name, by_label in changes.items()}


def flashed_band(block: BlockResult) -> str | None:
    """The energy band that holds the flash rate; None if none does, or the block has no band energy."""
    bands_hz = block.band_energy.bands_hz if block.band_energy else {}
    return next((name for name, (low, high) in bands_hz.items() if low <= block.frequency_hz < high), None)


def draw_scalp_maps(path: Path, results: Results, sites: list[str]) -> bool:
    """False, with nothing drawn, where too few channels have a known place."""
    if len(sites) < MAP_NEEDS_SITES:
        return False
    import mne

    renamed = "colin27_1020" in mne.channels.get_builtin_montages()  # in MNE 1.13
    montage = mne.channels.make_standard_montage("colin27_1020" if renamed else "standard_1020")
    placed = set(sites) & set(montage.ch_names)
    # T3 to T6 are older names for the places of T7, T8, P7 and P8.
    placed -= {old for old, new in (("T3", "T7"), ("T4", "T8"), ("T5", "P7"), ("T6", "P8")) if new in placed}
    maps = {
        name: {s: v for s, v in by_label.items() if s in placed}
        for name, by_label in share_changes(results.blocks).items()
    }
    maps = {name: values for name, values in maps.items() if len(values) >= MAP_NEEDS_SITES}
    if not maps:
        return False
    limit = 100 * max(abs(value) for values in maps.values() for value in values.values())
    with drawing(path, 1.9) as figure:
        for index, (name, values) in enumerate(maps.items()):
            info = mne.create_info(list(values), 1.0, "eeg")
            info.set_montage(montage, verbose="error")
            axes = figure.add_axes((0.02 + 0.175 * index, 0.04, 0.17, 0.8))
            image, _ = mne.viz.plot_topomap(
                100 * np.array(list(values.values())),
                info,
                axes=axes,
                show=False,
                cmap="cividis",  # its lightness rises throughout, so that rise and fall differ in grey
                vlim=(-limit, limit),
                contours=0,
            )
            axes.set_title(f"{name} trains", loc="center")
            if index == 0:
                bar = figure.add_axes((0.04 + 0.175 * len(maps), 0.12, 0.012, 0.7))
                figure.colorbar(image, bar, label="Change in the flashed band's\nshare (percentage points)")
    return True
