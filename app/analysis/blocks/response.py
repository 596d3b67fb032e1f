"""Whether a block was driven, how strongly, and what else might explain it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ....drivers.channels import FRONTAL
from ....dsp.arrays import Floats
from ....dsp.response import driving, harmonics, size
from ....dsp.response.driving import LineSpectrum
from ....dsp.response.smear import is_smeared
from ....dsp.response.verdict import DrivingTest, driving_test
from ..derivations import why_sides_differ
from ..measured import Why
from ..rates import tested_size
from ..results import ALPHA, Energy, Evidence, Harmonic
from ..study import PARIETAL, Study
from .earlier import EarlierEeg, EarlierMemory
from .excerpt import MAX_UNUSABLE_SHARE, BlockExcerpt
from .unbroken import JOINED

NO_UNIT = Why("the unit is not known; state it with --unit")
_REPORTED_ORDERS = (1, 2, 3)
_MIN_REST_S = 2.0
_MAX_ASYMMETRY_ERROR = 0.2
_PARIETAL_SHARE = 0.4  # of the occipital response, until earlier trains show better
_MAX_FURTHER_LOSS = 0.02
_SMEARED = (
    "there is a response in short stretches that does not keep the flashes' phase, "
    "as when samples are lost unnoticed or the rate is not as stated"
)


@dataclass(frozen=True, kw_only=True)
class Findings:
    """The fields of `BlockResult` that describe the response. None stands for one that does not apply."""

    driven: bool | Why
    p_value: float | Why
    response_uv: float | Why
    asymmetry: float | Why
    smallest_uv: float | Why | None = None
    evidence: Evidence | None = None
    off_rate_line_hz: float | None = None
    frontal_exceeds_occipital: bool | None = None


def _energy(figures: Floats) -> Energy:
    value, noise, gain = figures.tolist()
    return Energy(value_uv2=value, noise_uv2=noise, gain_uv2=gain)


def _sizes(energies: Floats) -> tuple[Floats, Floats]:
    """Each channel's size and its standard error."""
    value, noise, gain = energies
    energy = np.maximum(value, 0)
    return np.sqrt(energy), np.sqrt(energy + np.sqrt(noise**2 + gain * energy)) - np.sqrt(energy)


class BlockResponse:
    """`sites` names the excerpt's rows. The unfiltered EEG is used, so harmonics above the band count."""

    def __init__(
        self, study: Study, excerpt: BlockExcerpt, sites: Sequence[str], memory: EarlierMemory | None = None
    ) -> None:
        self._excerpt, self._sites, self._memory = excerpt, list(sites), memory or EarlierMemory()
        self._unlike_sides = why_sides_differ(study.recording.channels, study.sites)
        self._axis_hz = excerpt.tested.axis_hz
        self._trains: dict[tuple[int, ...], LineSpectrum | None] = {}
        posterior = [site for site in study.tested_sites if site not in PARIETAL]
        self._rows = self._clean_rows(posterior)
        self._mains_hz = driving.mains_present(self._spectrum(self._rows, self._rest()) if self._rows else None)
        self._rows += self._helpful_rows([site for site in study.tested_sites if site in PARIETAL])
        if train := self._train(self._rows):
            earlier = self._memory.before(study, excerpt.block, [self._sites[row] for row in self._rows])
            self._pattern = self._expected_pattern(study, earlier)
            self.test = driving_test(
                train, self._axis_hz, self._mains_hz, alpha=ALPHA, pattern=self._pattern, earlier_line=earlier.line
            )
        else:
            obstacles = (excerpt.states[self._sites.index(site)].obstacle for site in posterior)
            too_short = f"the train lasted {excerpt.block.duration_s:.1f} s; the test needs 3 s"
            self.test = DrivingTest(reason=too_short if self._rows else next(filter(None, obstacles)))
        self.time_doubt = self._time_doubt()
        if self.time_doubt and (train is None or (self.test.p_value or 0.0) >= ALPHA):
            self.test = DrivingTest(reason=self.time_doubt, foreign_orders=self.test.foreign_orders)
        self.driven = None if self.test.p_value is None else self.test.p_value < ALPHA
        self.tested_channels = tuple(self._sites[row] for row in self._rows) if self.test.orders else ()

    def _time_doubt(self) -> str | None:
        """Why a test that finds no line would not show that there is no response."""
        excerpt, test = self._excerpt, self.test
        if not self._rows:
            return None
        if excerpt.joins:
            are_placed = all(from_s == to_s for from_s, to_s in excerpt.joins)
            kept_s = part.duration_s if (part := excerpt.unbroken) else 0.0
            if not are_placed or kept_s < (1 - MAX_UNUSABLE_SHARE) * excerpt.block.duration_s:
                return f"{JOINED.reason}, which can hide a response"
        if test.p_value is None or test.p_value < ALPHA or (train := self._train(self._rows)) is None:
            return None
        freqs_hz = [line.freq_hz for line in test.harmonics if line.order not in test.foreign_orders]
        rest = partial(self._spectrum, self._rows, self._rest())
        return _SMEARED if is_smeared(train, rest, freqs_hz, self._axis_hz, self._pattern) else None

    def _expected_pattern(self, study: Study, earlier: EarlierEeg) -> Floats:
        sites = [self._sites[row] for row in self._rows]
        usual = np.array([_PARIETAL_SHARE if site in PARIETAL else 1.0 for site in sites])
        pattern = usual if earlier.pattern is None else earlier.pattern
        main = [index for index, site in enumerate(sites) if site in study.main_sites] or [0]
        return pattern / max(float(np.abs(pattern[main]).mean()), 1e-30)  # as response_uv is taken

    def _helpful_rows(self, sites: Sequence[str]) -> list[int]:
        """Further channels that cost next to none of the train, as many as its background bins can bear.

        At the limit of half the bins, the p-value would swing with small changes of the onset.
        """
        if (train := self._train(self._rows)) is None:
            return []
        left_out = np.isnan(self._excerpt.raw[:, self._excerpt.tested_train])
        kept = ~left_out[self._rows].any(axis=0)
        rows = [row for row in map(self._sites.index, sites) if self._excerpt.states[row].obstacle is None]
        room = len(train.neighbours(self._axis_hz, self._axis_hz, self._mains_hz)) // 2 - 1 - len(self._rows)
        return [row for row in rows if left_out[row, kept].mean() < _MAX_FURTHER_LOSS][: max(0, room)]

    def _clean_rows(self, sites: Sequence[str]) -> list[int]:
        """The usable channels, less the dirtiest where their faults together leave too little train."""
        excerpt = self._excerpt
        rows = [row for row in map(self._sites.index, sites) if excerpt.states[row].obstacle is None]
        left_out = np.isnan(excerpt.raw[:, excerpt.train])
        while len(rows) > 1 and left_out[rows].any(axis=0).mean() > MAX_UNUSABLE_SHARE:
            rows.remove(max(rows, key=lambda row: left_out[row].sum()))
        return rows

    def _rest(self) -> slice:
        block = self._excerpt.block
        return self._excerpt.raw_slice(max(block.span[0], block.onset_s - 20), block.onset_s)

    def _spectrum(self, rows: list[int], stretch: slice) -> LineSpectrum | None:
        samples = self._excerpt.raw[rows, stretch]
        if np.isfinite(samples).all(axis=0).sum() < _MIN_REST_S * self._excerpt.raw_rate_hz:
            return None
        return LineSpectrum(samples, self._excerpt.raw_rate_hz)

    def _train(self, rows: list[int]) -> LineSpectrum | None:
        if (key := tuple(rows)) not in self._trains:
            self._trains[key] = self._spectrum(rows, self._excerpt.tested_train) if rows else None
        return self._trains[key]

    def harmonics(self, row: int) -> tuple[Harmonic, ...]:
        """At one, two and three times the flash rate."""
        excerpt = self._excerpt
        unusable = excerpt.states[row].obstacle or (None if excerpt.unbroken else JOINED.reason)
        train = None if unusable else self._train([row])
        flashes_s = np.array(excerpt.tested.flashes_s) - excerpt.start_s
        locking = harmonics.phase_locking(excerpt.raw[row], excerpt.raw_rate_hz, flashes_s, _REPORTED_ORDERS)
        found = []
        for index, order in enumerate(_REPORTED_ORDERS):
            freq_hz = order * self._axis_hz
            obstacle = unusable or "the train is too short"
            if train is None or (obstacle := driving.harmonic_obstacle(train, freq_hz, self._axis_hz, self._mains_hz)):
                amplitude_uv = noise_uv = snr_db = phase_locking = Why(obstacle)
            else:
                (amplitude,), (noise,) = harmonics.amplitude_and_noise(train, freq_hz, self._axis_hz, self._mains_hz)
                amplitude_uv, noise_uv = (amplitude, noise) if excerpt.in_microvolts[row] else (NO_UNIT, NO_UNIT)
                snr_db = 20 * np.log10(amplitude / noise) if amplitude and noise else Why("no signal")
                phase_locking = Why("it needs three clean seconds") if locking is None else locking[index]
            found.append(
                Harmonic(
                    order=order,
                    frequency_hz=round(order * excerpt.block.frequency_hz, 6),
                    amplitude_uv=amplitude_uv,
                    noise_uv=noise_uv,
                    snr_db=snr_db,
                    phase_locking=phase_locking,
                )
            )
        return tuple(found)

    def findings(self, main_sites: Sequence[str]) -> Findings:
        """The size is taken at `main_sites`, or at all tested channels if none of those is usable."""
        if self.test.p_value is None:
            unknown = Why(self.test.reason or "")
            return Findings(
                driven=unknown,
                p_value=unknown,
                response_uv=unknown,
                asymmetry=unknown,
                off_rate_line_hz=self._off_rate_line_hz() if self.time_doubt else None,
            )
        train = self._train(self._rows)
        assert train is not None  # these rows were tested
        rows = [row for row in self._rows if self._sites[row] in main_sites] or self._rows
        main = [self._rows.index(row) for row in rows]
        energies = size.tested_energy(train, self.test, self._axis_hz, self._mains_hz)[:, main]
        sides = {self._sites[row]: _energy(column) for row, column in zip(rows, energies.T, strict=True)}
        evidence = Evidence(
            smallest_uv=self.test.smallest,
            both=_energy(energies.mean(axis=1)),
            left=None if self._unlike_sides else sides.get("O1"),
            right=None if self._unlike_sides else sides.get("O2"),
            test_gain=size.found_gain(train, self.test, self._axis_hz, self._mains_hz, self._pattern, main),
        )
        known = all(self._excerpt.in_microvolts[row] for row in rows)
        smallest_uv = self.test.smallest if known else NO_UNIT
        response_uv = tested_size([evidence], self.test.p_value)[0] if known else NO_UNIT
        if self.test.masked_orders == self.test.orders:
            response_uv = Why("each harmonic has a line that was there before the train")
        if self._excerpt.unbroken is None:
            response_uv = JOINED
        sizes, errors = _sizes(energies)
        return Findings(
            driven=bool(self.driven),
            p_value=self.test.p_value,
            response_uv=response_uv,
            smallest_uv=None if self.driven else smallest_uv,
            evidence=None if isinstance(response_uv, Why) else evidence,
            asymmetry=self._asymmetry(rows, sizes, errors),
            off_rate_line_hz=self._off_rate_line_hz(),
            frontal_exceeds_occipital=self._frontal_exceeds(float(sizes.max())),
        )

    def _asymmetry(self, rows: list[int], sizes: Floats, errors: Floats) -> float | Why:
        sides = [index for site in ("O1", "O2") for index, row in enumerate(rows) if self._sites[row] == site]
        if not self.driven:
            return Why("the train was not driven")
        if self._excerpt.unbroken is None:
            return JOINED
        if self._unlike_sides:
            return Why(self._unlike_sides)
        if len(sides) < 2:
            return Why("it needs both O1 and O2")
        if np.linalg.norm(errors[sides]) >= _MAX_ASYMMETRY_ERROR * sizes[sides].max():
            return Why("the response is too small against the background to compare the sides")
        return harmonics.asymmetry(*sizes[sides].tolist())

    def _off_rate_line_hz(self) -> float | None:
        train = self._train(self._rows) if self._excerpt.unbroken else None
        if train and (line_hz := harmonics.line_off_rate(train, self._axis_hz, self._mains_hz)):
            return round(line_hz * self._excerpt.block.frequency_hz / self._axis_hz, 2)
        return None

    def _frontal_exceeds(self, occipital: float) -> bool | None:
        rows = self._clean_rows([site for site in self._sites if site in FRONTAL])
        if (train := self._train(rows)) is None:
            return None
        sizes, _ = _sizes(np.array(harmonics.response_energy(train, self.test.orders, self._axis_hz, self._mains_hz)))
        if sizes.max() <= occipital:
            return False
        p_value = driving_test(train, self._axis_hz, self._mains_hz, alpha=ALPHA, pattern=np.ones(len(rows))).p_value
        return p_value is not None and p_value < ALPHA / 10
