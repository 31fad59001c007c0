"""One candidate's mixed-integer model, for one goal."""

from airopt.problems.hub.solver.relaxation.box import Box
from airopt.problems.hub.solver.relaxation.star_model import Relaxed, StarModel

__all__ = ["Box", "Relaxed", "StarModel"]
