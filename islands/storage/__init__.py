"""What a run keeps: the result folder, its checkpoints and its lock, on a disk or in an object store."""
