"""What the figures show, for the report and the window alike."""
