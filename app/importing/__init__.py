"""From an outside recording to a session: its channels, and the evidence of its trains."""
