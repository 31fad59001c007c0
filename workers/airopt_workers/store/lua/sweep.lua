#!lua flags=allow-oom
-- Returns the jobs whose lease lapsed, each with its new state.
local max_failures, messages = unpack(ARGV)
local BATCH = 200

local function due(name)
  return redis.call('ZRANGE', key(name), '-inf', now, 'BYSCORE', 'LIMIT', 0, BATCH)
end

migrate()

-- Any message stands for any job, so those of cancelled jobs would pile up behind a backlog.
local enough = BATCH
for _, priority in ipairs(PRIORITIES) do
  enough = enough + redis.call('ZCARD', key('waiting', priority))
end
if redis.call('LLEN', messages) > enough then redis.call('LTRIM', messages, 0, enough - 1) end

-- Redis expires the documents by itself; only the indexes are left to tidy.
for _, entry in ipairs(due('expiring')) do
  local id, tenant, kind, state, tags = entry:match('(%S+) (%S+) (%S+) (%S+)(.*)')
  local job = {id = id, tenant = tenant, kind = kind}
  unindex(job, state)
  unindex(job, '*')
  for _, each in ipairs(tag_keys(tenant, tags)) do redis.call('ZREM', each, id) end
  redis.call('ZREM', key('expiring'), entry)
end

local lapsed = {}
for _, id in ipairs(due('leases')) do
  local job = read(id)
  if not job then
    redis.call('ZREM', key('leases'), id)
  elseif is_readable(job) then
    release(job, 'lease_lapsed', 'The worker died or lost touch with Redis.', max_failures)
    lapsed[#lapsed + 1] = {id, job.state}
  end
end
return lapsed
