"""The PDF report, its words and its figures."""
