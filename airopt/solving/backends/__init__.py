"""The drivers of HiGHS, CP-SAT and numba."""
