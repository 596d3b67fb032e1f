"""Measuring the electrodes' impedances, which needs the amplifier to itself and so comes before a session."""

from datetime import datetime

from ....drivers.eeg.impedance import OnProgress, measure_impedances
from ...store.schema import Impedances


def measure(source: str, on_progress: OnProgress) -> Impedances:
    kohm = measure_impedances(source, on_progress)
    return Impedances(measured=datetime.now().astimezone(), kohm=kohm)
