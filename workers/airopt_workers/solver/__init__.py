"""The process that solves, and the worker's hold on it."""
