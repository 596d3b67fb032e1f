"""Where the analyst has its work done: in threads, and for a session in real time in a process of its own."""
