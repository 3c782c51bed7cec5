"""Among plans that are as fast and as cheap, the one that keeps the file's own plan and the tasks' priorities best."""
