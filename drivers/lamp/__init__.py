"""Lamps and trigger boxes."""
