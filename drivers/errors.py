"""The error for devices."""


class DeviceError(Exception):
    """A device cannot be reached or has failed. The message says what to do."""
