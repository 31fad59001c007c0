#!lua flags=allow-oom
local id, tenant, tries, outcome, pause_ms = unpack(ARGV)
if redis.call('HGET', key('delivery', id), 'tries') ~= tries then return end
count('webhooks', outcome)
if outcome == 'failed' then
  redis.call('HINCRBY', key('delivery', id), 'tries', 1)
  redis.call('ZADD', key('outbox', tenant), now + pause_ms, id)
else
  redis.call('DEL', key('delivery', id))
  redis.call('ZREM', key('outbox', tenant), id)
end
