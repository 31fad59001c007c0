#!lua
local id, tenant, kind, request, time_limit, keep_ms, max_queued, request_id, digest, fingerprint =
  unpack(ARGV)

local function answer(verdict, job_id)
  return {verdict, encoded(read(job_id))}
end

if read(id) then return answer('created', id) end

local once = digest ~= '' and key('once', tenant, digest)
local earlier = once and read(redis.call('GET', once) or '')
if earlier then
  return answer(earlier.fingerprint == fingerprint and 'repeated' or 'conflict', earlier.id)
end
if redis.call('ZCARD', key('index', tenant, '*', 'queued')) >= tonumber(max_queued) then
  return {'too_many', false}
end
if not has_room(#request) then return redis.error_reply('OOM Redis is nearly full') end

-- Close to the clock, so that a cursor tells a tenant nothing about other tenants' jobs.
local sequence = math.max(now, (redis.call('GET', key('sequence')) or 0) + 1)
local job = {id = id, tenant = tenant, kind = kind, sequence = sequence}
redis.call('SET', key('sequence'), sequence)
redis.call('SET', key('request', id), request)
write(job, 'format', FORMAT, 'id', id, 'tenant', tenant, 'kind', kind, 'sequence', sequence,
  'created_ms', now, 'keep_ms', keep_ms, 'time_limit_seconds', time_limit,
  'request_id', request_id, 'attempts', 0, 'failures', 0, 'spent_seconds', 0)
if once then
  redis.call('SET', once, id)
  write(job, 'once', once, 'fingerprint', fingerprint)
end
index(job, '*')
enter_state(job, 'queued')
count('submitted', kind)
return answer('created', id)
