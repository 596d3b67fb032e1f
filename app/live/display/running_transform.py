"""The running scalogram and driving curves, from the streaming transform."""

from collections.abc import Sequence

import numpy as np
from scipy import signal

from ....drivers.files.recording import Recording
from ....dsp import StreamingCwt
from ....dsp.arrays import Floats
from ....dsp.coefficients import light_curve
from ....dsp.conditioning import analysis_rate_hz
from ....dsp.morlet import amplitude_of, power
from ....dsp.stream_filters import StreamingFilter, StreamingResampler, band_pass
from ...analysis.blocks.excerpt import WIDE_BAND_HZ

HISTORY_S = 30
STEP = 8  # 32 columns a second
_SETTLE_S = 6


class LiveTransform:
    """The last half minute of wavelet power for some channels, in constant memory."""

    def __init__(self, rate_hz: float, picks: Sequence[int], band_hz: tuple[float, float], top_flash_hz: float) -> None:
        self._rate_hz, self._picks = rate_hz, list(picks)
        band_hz = band_hz if top_flash_hz < band_hz[1] else WIDE_BAND_HZ
        top_hz = min(max(30.0, top_flash_hz + 2), band_hz[1], 0.49 * rate_hz)
        self.freqs_hz = np.arange(max(1.0, band_hz[0]), top_hz + 1e-9, 0.25 if top_hz <= 32 else 0.5)
        self._sos = band_pass(band_hz, rate_hz)
        self._column_rate_hz = analysis_rate_hz(rate_hz) / STEP
        self._length = round(HISTORY_S * self._column_rate_hz)
        self.times_s = (np.arange(self._length) + 1 - self._length) / self._column_rate_hz  # before `now_s`
        self._restart(0)

    def _restart(self, sample: int) -> None:
        n_channels = len(self._picks)
        self._filter = StreamingFilter(self._sos, n_channels)
        self._resampler = StreamingResampler(self._rate_hz, n_channels)
        self._cwt = StreamingCwt(analysis_rate_hz(self._rate_hz), self.freqs_hz, n_channels, step=STEP)
        self._lags = self._cwt.delays // STEP + np.rint(self._group_delays_s() * self._column_rate_hz).astype(int)
        self._power = np.zeros((n_channels, len(self.freqs_hz), self._length), np.float32)
        self._start, self._read, self._columns = sample, sample, 0

    def _group_delays_s(self) -> Floats:
        """The filter is causal, so each row is drawn this much earlier."""
        below, above = (signal.sosfreqz(self._sos, self.freqs_hz + hz, fs=self._rate_hz)[1] for hz in (-0.01, 0.01))
        return np.angle(below / above) / (2 * np.pi * 0.02)

    @property
    def now_s(self) -> float:
        return self._start / self._rate_hz + (self._columns - 1) / self._column_rate_hz

    def advance(self, recording: Recording) -> None:
        if recording.n_samples - self._read > (HISTORY_S + _SETTLE_S) * self._rate_hz:
            self._restart(recording.n_samples - round((HISTORY_S + _SETTLE_S) * self._rate_hz))
        while self._read < recording.n_samples:
            samples = recording.read(self._picks, self._read, self._read + round(5 * self._rate_hz))
            self._read += samples.shape[1]
            fresh = power(self._cwt.push(self._resampler.push(np.nan_to_num(self._filter.push(samples)))))
            columns = self._columns + np.arange(fresh.shape[2])
            self._power[:, :, columns % self._length] = 0
            self._power[:, np.arange(len(self._lags))[:, None], (columns - self._lags[:, None]) % self._length] = fresh
            self._columns += len(columns)

    def amplitude(self, row: int) -> Floats:
        """(freqs, times_s); zero where a value is not final yet."""
        return amplitude_of(np.roll(self._power[row], -self._columns, axis=1))

    def curves(self, row: int, frequency_hz: float, flashes_s: Sequence[float]) -> tuple[Floats, Floats, Floats]:
        """Times, and the EEG's and the light's driving curves, each as a share of its maximum in view."""
        band = np.abs(self.freqs_hz - frequency_hz) <= 0.5
        if not band.any():
            return np.empty(0), np.empty(0), np.empty(0)
        final = self._length - int(self._lags[band].max())
        eeg = np.roll(self._power[row, band].sum(axis=0), -self._columns)[:final]
        since_s = np.array(flashes_s) - (self.now_s + self.times_s[0])
        light = light_curve(since_s[since_s > -5], self._column_rate_hz, final, frequency_hz)
        return self.times_s[:final], eeg / (eeg.max() or 1.0), light / (light.max() or 1.0)
