"""The page of a running session or replay."""
