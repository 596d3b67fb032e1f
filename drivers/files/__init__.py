"""Readers of recordings and tables, and the BDF appender."""
