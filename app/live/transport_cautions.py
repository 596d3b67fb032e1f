"""What is amiss with the EEG's way from the amplifier, in words."""

from .sample_clock import SampleClock
from .stamps import MAX_RATE_ERROR

_OUT_S = 0.1
_RATE_ERROR = 0.005


def loss_cautions(clock: SampleClock) -> list[str]:
    """For the operator, who can still mend the link."""
    cautions = []
    if (share := clock.lost_share) >= 0.0005:
        about = "" if clock.sees_every_loss else "About "
        cautions.append(f"{about}{100 * share:.1f} % of the EEG has been lost on its way. Check the amplifier's link.")
    if clock.is_falling_behind:
        cautions.append(
            f"{100 * clock.drift / (1 + clock.drift):.1f} % fewer samples arrive than the stated rate gives: "
            "the amplifier is slow, or samples are being lost."
        )
    return cautions


def timing_warnings(clock: SampleClock, rate_hz: float, recorded_s: float) -> list[str]:
    """For the report."""
    warnings, age_s = [], clock.ages.least_s
    if recorded_s and abs(age_s) > _OUT_S:
        how = f"at least {age_s:.1f} s old on arrival" if age_s > 0 else f"up to {-age_s:.1f} s ahead of their arrival"
        warnings.append(
            f"The EEG's time stamps were {how}. A wrong clock cannot be told from a steady delay, so flashes may be "
            "over 0.1 s out of place. A sync channel avoids this."
        )
    if clock.has_joins or abs(clock.drift) > MAX_RATE_ERROR:
        warnings.append(
            "In places the EEG did not keep pace with the computer's clock, and its stream does not say what was "
            "lost. Flashes there may be over 0.1 s out of place."
        )
    if abs(clock.drift) > _RATE_ERROR and recorded_s > 20:
        found_hz = rate_hz / (1 + clock.drift)
        if clock.is_falling_behind:
            warnings.append(
                f"Samples arrived at {found_hz:.1f} Hz, not the stated {rate_hz:g} Hz: the amplifier was slow, "
                "samples were lost, or they came ever later."
            )
        else:
            warnings.append(f"The amplifier ran at {found_hz:.1f} Hz, not the stated {rate_hz:g} Hz.")
    return warnings
