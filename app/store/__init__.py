"""The session folder and the settings: writing, reading, reviewing and listing."""
