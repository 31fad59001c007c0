"""A time-indexed integer program over pools of gates, with every rule and objective."""
