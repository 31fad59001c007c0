"""An exact model that closes small instances."""
