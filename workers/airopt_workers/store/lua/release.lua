#!lua flags=allow-oom
local id, holder, cause, reason, max_failures = unpack(ARGV)
local job = held(id, holder)
if not job then return false end
release(job, cause, reason, max_failures)
return job.state
