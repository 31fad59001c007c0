"""The two exact models: times by spans on HiGHS, and the whole problem on CP-SAT."""
