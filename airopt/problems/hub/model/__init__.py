"""One candidate's mixed-integer model, for one goal."""

from airopt.problems.hub.model.star_model import Relaxed, StarModel

__all__ = ["Relaxed", "StarModel"]
