"""Stimulation protocols, and the reading of any text that users type."""
