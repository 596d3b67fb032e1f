"""What keeps the lamp dark: the gate, the holds, and whatever places one."""
