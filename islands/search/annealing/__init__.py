"""The walks of simulated annealing: their moves, and the choice of the next one."""
