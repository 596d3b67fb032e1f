"""A session as EDF, BDF, BIDS or CSV."""
