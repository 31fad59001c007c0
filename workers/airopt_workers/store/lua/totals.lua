#!lua flags=no-writes
-- Takes the tenants that have a webhook.
local queued, since, webhooks = 0, now, 0
local lists = {key('queued')}
for _, priority in ipairs(PRIORITIES) do lists[#lists + 1] = key('waiting', priority) end
for _, each in ipairs(lists) do
  queued = queued + redis.call('ZCARD', each)
  since = math.min(since, redis.call('ZRANGE', each, 0, 0, 'WITHSCORES')[2] or now)
end
for _, tenant in ipairs(ARGV) do webhooks = webhooks + redis.call('ZCARD', key('outbox', tenant)) end
return {
  queued,
  now - since,
  redis.call('ZCARD', key('leases')),
  redis.call('ZCOUNT', key('workers'), now, '+inf'),
  tostring(memory_share(0)),
  webhooks,
  redis.call('HGETALL', key('counters')),
}
