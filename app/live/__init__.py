"""Running a session: its devices, the order of its blocks, and the guards on the lamp."""
