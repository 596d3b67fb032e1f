"""The outside world: amplifiers, lamps and files."""
