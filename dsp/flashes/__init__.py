"""Finding flashes in a channel, and the rates that they keep."""
