"""Ways in which a Redis server can be set up badly for the store, as `concerns.lua` names them."""

CONCERNS = {
    "eviction": "Redis may evict jobs when it is full. Set maxmemory-policy to noeviction.",
    "cluster_mode": "Redis is in cluster mode, which is not supported. Use one primary.",
    "no_append_only_file": "Redis keeps no append-only file, so a restart can lose jobs.",
    "info_barred": (
        "The Redis user may not run INFO, so no memory is kept back for accepted jobs, and the "
        "server's settings cannot be checked. Grant +info."
    ),
    "channels_barred": (
        "The Redis user may not use channels, so long polls and event streams hear of changes "
        "late. Grant &airopt:*."
    ),
}
