#!lua flags=allow-oom
local job = owned(ARGV[1], ARGV[2])
if not job then return 0 end
if not job.finished_ms then count('finished', job.kind, 'deleted') end
leave_state(job)
unindex(job, '*')
for _, each in ipairs(tag_keys(job.tenant, job.tags)) do redis.call('ZREM', each, job.id) end
redis.call('ZREM', key('expiring'), expiry_entry(job))
redis.call('DEL', unpack(keys_of(job)))
publish('changed', job.id .. ' ')
publish('ended', job.id)
return 1
