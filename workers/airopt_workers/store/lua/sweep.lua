#!lua flags=allow-oom
-- Returns the jobs whose lease lapsed, each with its new state, and the ids that need a message.
local max_failures, front_list, back_list = unpack(ARGV)
local BATCH, IN_TRANSIT_MS = 200, 2000

local function due(name, moment)
  return redis.call('ZRANGE', key(name), '-inf', moment, 'BYSCORE', 'LIMIT', 0, BATCH)
end

-- Redis expires the documents by itself; only the indexes are left to tidy.
for _, entry in ipairs(due('expiring', now)) do
  local id, tenant, kind, state = entry:match('(%S+) (%S+) (%S+) (%S+)')
  local job = {id = id, tenant = tenant, kind = kind}
  unindex(job, state)
  unindex(job, '*')
  redis.call('ZREM', key('expiring'), entry)
end

local lapsed = {}
for _, id in ipairs(due('leases', now)) do
  local job = read(id)
  if not job then
    redis.call('ZREM', key('leases'), id)
  elseif job.format == FORMAT then
    release(job, 'lease_lapsed', 'The worker died or lost touch with Redis.', max_failures)
    lapsed[#lapsed + 1] = {id, job.state}
  end
end

-- The broker is first in, first out, so a waiting job has lost its message if the broker is
-- empty or a later job was taken. A mere backlog is therefore never sent twice.
local unsent = {}
if redis.call('LLEN', front_list) == 0 then
  local drained = redis.call('LLEN', back_list) == 0
  local taken = tonumber(redis.call('GET', key('taken')) or 0)
  for _, id in ipairs(due('queued', now - IN_TRANSIT_MS)) do
    local sequence = tonumber(redis.call('HGET', key('job', id), 'sequence') or '')
    if not sequence then
      redis.call('ZREM', key('queued'), id)
    elseif drained or sequence <= taken then
      unsent[#unsent + 1] = id
    end
  end
end
if #unsent > 0 and not redis.call('SET', key('resending'), 1, 'NX', 'PX', 900) then unsent = {} end
return {lapsed, unsent}
