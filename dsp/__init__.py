"""Signal processing: arrays in, values out."""

from .morlet import cwt
from .streaming import StreamingCwt

__all__ = ["StreamingCwt", "cwt"]
