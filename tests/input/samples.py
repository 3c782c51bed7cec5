"""Tiny synthetic instances in the benchmark formats."""

PSPLIB = """\
****************************************
jobs (incl. supersource/sink ):  4
****************************************
PROJECT INFORMATION:
pronr.  #jobs rel.date duedate tardcost  MPM-Time
    1      2      0        5        1        5
****************************************
PRECEDENCE RELATIONS:
jobnr.    #modes  #successors   successors
   1        1          2           2   3
   2        2          1           4
   3        1          1           4
   4        1          0
****************************************
REQUESTS/DURATIONS:
jobnr. mode duration  R 1  N 1
----------------------------------------
  1      1     0       0    0
  2      1     3       2    5
         2     6       1    2
  3      1     4       2    0
  4      1     0       0    0
****************************************
RESOURCEAVAILABILITIES:
  R 1  N 1
    3   14
****************************************
"""
TRANSFERS = """\
TRANSFERTIMES R 1:
jobnr.   1   2   3   4
----------------------------------------
   1     0   1   0   0
   2     1   0   2   0
   3     0   5   0   0
   4     0   0   0   0
****************************************
based on nothing
"""
PATTERSON = "4 2\n3 1\n0 0 0 2 2\n 3\n3 2 0 1 4\n4 2 1 1 4\n0 0 0 0\n"
MPLIB = "2\n1\n5\n\n2 0\n1\n\n3 2 1 1:2\n1 1 1 2:1\n\n1 7\n1\n\n4 5 0\n"
SAMPLES = {"a.mm": PSPLIB, "a.sm": PSPLIB + TRANSFERS, "a.rcp": PATTERSON, "a.rcmp": MPLIB}
