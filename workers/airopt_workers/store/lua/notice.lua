#!lua flags=allow-oom
local id, holder, notice = unpack(ARGV)
local job = held(id, holder)
if not job then return end
write(job, 'notice', notice)
announce(job)
