#!lua flags=allow-oom
-- After the lease: pairs of a tenant and how many to take. One that is not settled comes back.
local lease_ms, taken = ARGV[1], {}
for i = 2, #ARGV, 2 do
  local outbox = key('outbox', ARGV[i])
  for _, id in ipairs(redis.call('ZRANGE', outbox, '-inf', now, 'BYSCORE', 'LIMIT', 0, ARGV[i + 1])) do
    local record, tries = unpack(redis.call('HMGET', key('delivery', id), 'record', 'tries'))
    if record then
      redis.call('ZADD', outbox, now + lease_ms, id)
      taken[#taken + 1] = {ARGV[i], record, tonumber(tries)}
    else
      redis.call('ZREM', outbox, id)
    end
  end
end
return taken
