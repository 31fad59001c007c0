"""One candidate's mixed-integer model, for one goal."""

from airopt.problems.hub.solver.relaxation.box import Box
from airopt.problems.hub.solver.relaxation.star_model import SIZE, Relaxed, StarModel

__all__ = ["SIZE", "Box", "Relaxed", "StarModel"]
