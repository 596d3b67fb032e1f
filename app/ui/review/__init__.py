"""The pages on which sessions and recordings are found and reviewed."""
