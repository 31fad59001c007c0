"""Jobs in Redis. Every change of a job is one Lua script, so that it is atomic."""
