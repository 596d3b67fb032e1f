"""The session engine, the recorder and the session folder."""
