"""The ways in which a deme makes new plans. Each file holds one."""
