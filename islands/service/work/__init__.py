"""What the service does in its child processes: each piece calls what a command calls."""
