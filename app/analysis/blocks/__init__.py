"""The analysis of one block: a train, with the dark before and after it."""
