#!lua
-- The arguments after these are the names and values of the record's other fields.
local id, tenant, kind, request, max_queued, digest, fingerprint = unpack(ARGV)

if read(id) then return {'created', encoded(read(id))} end

local once = digest ~= '' and key('once', tenant, digest)
local earlier = once and read(redis.call('GET', once) or '')
if earlier then
  return {earlier.fingerprint == fingerprint and 'repeated' or 'conflict', encoded(earlier)}
end
if redis.call('ZCARD', key('index', tenant, '*', 'queued')) >= tonumber(max_queued) then
  return {'too_many', false}
end
if not has_room(#request) then return redis.error_reply('OOM Redis is nearly full') end

-- Close to the clock, so that a cursor tells a tenant nothing about other tenants' jobs.
local sequence = math.max(now, (redis.call('GET', key('sequence')) or 0) + 1)
redis.call('SET', key('sequence'), sequence)
redis.call('SET', key('request', id), request)
write({id = id}, 'id', id, 'tenant', tenant, 'kind', kind, 'sequence', sequence, 'created_ms', now,
  'attempts', 0, 'failures', 0, 'spent_seconds', 0, unpack(ARGV, 8))
local job = read(id)
if once then
  redis.call('SET', once, id)
  write(job, 'once', once, 'fingerprint', fingerprint)
end
index(job, '*')
for _, each in ipairs(tag_keys(tenant, job.tags)) do redis.call('ZADD', each, sequence, id) end
enter_state(job, 'queued')
count('submitted', kind)
return {'created', encoded(read(id))}
