"""Results in sentences and table headings, for the report, the window and the terminal alike."""
