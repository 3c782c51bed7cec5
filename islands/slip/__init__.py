"""Why it slipped: the days between two versions of a job, divided among their causes."""
