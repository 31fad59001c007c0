#!lua flags=allow-oom
local id, holder, lease_ms = unpack(ARGV)
local job = held(id, holder)
if not job then return 'lost' end
-- Workers ask ten times a second, to hear of a cancel; the disk need not know each time.
if redis.call('ZSCORE', key('leases'), id) - now < lease_ms * 0.875 then
  redis.call('ZADD', key('leases'), now + lease_ms, id)
end
return job.cancel and 'cancelled' or 'held'
