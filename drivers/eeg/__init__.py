"""Sources of live EEG."""
