"""What the watch misses with few channels. benchmarks/discharges.py checks these figures against its own."""

from ..quantities import counted

FEW_CHANNELS = 8
N_BURSTS, N_ABSENCES = 60, 36  # trials
MISSED_BURSTS, MISSED_ABSENCES = 43, 5  # with O1 and O2 alone
ADDED = ("F3", "F4", "Fz", "Fp1", "Fp2")  # with the first two, or with all, none is missed


def few_channels_notice(n_channels: int) -> str | None:
    """Short enough for one line above the traces."""
    if n_channels >= FEW_CHANNELS:
        return None
    return f"The watch for discharges has only {counted(n_channels, 'EEG channel')} of known site, so it may miss more."


def few_channels_caution(n_channels: int) -> str | None:
    if not (notice := few_channels_notice(n_channels)):
        return None
    return (
        f"{notice} "
        f"With O1 and O2 alone it missed {MISSED_BURSTS} of {N_BURSTS} trials of one patient's short bursts, "
        f"and {MISSED_ABSENCES} of {N_ABSENCES} of his absences."
    )


def few_channels_advice(n_channels: int) -> str | None:
    """The caution and its remedy, while electrodes can still be added."""
    if not (caution := few_channels_caution(n_channels)):
        return None
    return (
        f"{caution} With {ADDED[0]} and {ADDED[1]} added it missed none. "
        f"On an 8-channel board, use O1, Oz, O2, {', '.join(ADDED[:-1])} and {ADDED[-1]}: "
        "the last two help it to tell blinks from discharges."
    )
