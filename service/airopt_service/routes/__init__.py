"""The HTTP routes. They read and write JSON as bytes, and name their schemas for OpenAPI."""
