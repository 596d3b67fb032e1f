"""The transform and the curves that the window draws as the EEG arrives."""
