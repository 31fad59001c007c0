#!lua flags=allow-oom
-- Declared as a writer, so that a replica refuses it, and so does a server that cannot persist.
return has_room(0) and 1 or 0
