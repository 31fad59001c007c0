#!lua flags=no-writes
local oldest = redis.call('ZRANGE', key('queued'), 0, 0, 'WITHSCORES')[2]
return {
  redis.call('ZCARD', key('queued')),
  oldest and now - oldest or 0,
  redis.call('ZCARD', key('leases')),
  redis.call('ZCOUNT', key('workers'), now, '+inf'),
  tostring(memory_share(0)),
  redis.call('HGETALL', key('counters')),
}
