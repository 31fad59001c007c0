#!lua flags=allow-oom
local id, holder, solution, size, progress, status, observations = unpack(ARGV)
local job = held(id, holder)
if not job then return false end
redis.call('SET', key('solution', id), solution)
write(job, 'progress', progress, 'solution_bytes', size)
for counter, amount in pairs(cjson.decode(observations)) do
  redis.call('HINCRBYFLOAT', key('counters'), counter, amount)
end
if job.cancel then conclude_cancelled(job) else conclude(job, 'completed', status) end
return job.state
