"""Whether an amplitude can be EEG in microvolts."""

from ...dsp.quality import PLAUSIBLE_RMS_UV


def implausible(rms_uv: float) -> str | None:
    """The warning for an amplitude that scalp EEG does not have."""
    low_uv, high_uv = PLAUSIBLE_RMS_UV
    if low_uv <= rms_uv <= high_uv:
        return None
    return (
        f"The amplitude of {rms_uv:.3g} µV rms is implausible for EEG. Check the electrodes, and if the "
        "stated unit is wrong give the true one with --unit V, mV, uV or nV."
    )
