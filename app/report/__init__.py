"""The PDF reports: their templates and their assembly."""
