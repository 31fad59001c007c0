"""One candidate's mixed-integer model, for one goal."""

from airopt.problems.hub.model.box import Box
from airopt.problems.hub.model.narrowing import narrowed
from airopt.problems.hub.model.star_model import SIZE, Relaxed, StarModel

__all__ = ["SIZE", "Box", "Relaxed", "StarModel", "narrowed"]
