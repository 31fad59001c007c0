"""Simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983) over legal lines.

Seats may be open, but no line ever breaks a rule. One move gives a seat to a member and ejects what
is in its way; the other exchanges stretches of two lines.
"""
