"""Where files go, and writing them so that nothing is lost or overwritten."""
