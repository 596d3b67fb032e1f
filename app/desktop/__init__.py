"""Photic on the desktop, without Qt: its icon, its shortcuts, and the dialog for a failure at start."""
