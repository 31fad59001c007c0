#!lua flags=allow-oom
local id, holder, solution, progress, seconds = unpack(ARGV)
local job = held(id, holder)
if not job then return 0 end
redis.call('SET', key('solution', id), solution)
write(job, 'progress', progress, 'saved_seconds', job.spent_seconds + seconds)
return 1
