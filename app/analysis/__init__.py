"""From a recording and its trains to results."""
