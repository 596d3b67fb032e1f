"""The checks before a session: the electrodes, their impedance, and the whole rig."""
