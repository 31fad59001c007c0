#!lua flags=allow-oom
local worker, for_ms = unpack(ARGV)
redis.call('ZADD', key('workers'), now + for_ms, worker)
redis.call('ZREMRANGEBYSCORE', key('workers'), '-inf', now)
