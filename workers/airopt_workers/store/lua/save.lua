#!lua flags=allow-oom
local id, holder, solution, size, progress, seconds = unpack(ARGV)
local job = held(id, holder)
if not job then return 0 end
redis.call('SET', key('solution', id), solution)
write(job, 'progress', progress, 'solution_bytes', size, 'saved_seconds', job.spent_seconds + seconds)
announce(job)
return 1
