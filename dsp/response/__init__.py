"""The EEG's response to a train: whether there is one, how large it is, and when it comes."""
