"""From many recordings to group statistics and their files."""
