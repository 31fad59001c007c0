#!lua flags=allow-oom
local id, holder, lease_ms, kinds = unpack(ARGV)
-- A worker that seems free, or was told to make way, may be dead. It is trusted for this long.
local TAKE_MS, YIELD_MS = 500, 1500

local function workers_short()
  local urgent = redis.call('ZCARD', key('waiting', 'urgent'))
  if urgent == 0 then return 0 end
  local free = redis.call('ZCOUNT', key('workers'), now, '+inf') - redis.call('ZCARD', key('leases'))
  local overdue = redis.call('ZCOUNT', key('waiting', 'urgent'), '-inf', now - TAKE_MS)
  local yielding = redis.call('ZCOUNT', key('yielding'), now - YIELD_MS, '+inf')
  return math.max(urgent - math.max(free, 0), overdue) - yielding
end

-- The least urgent job goes, and of those the one that has the least search to lose.
local function choose_who_yields()
  for _, priority in ipairs({'low', 'normal'}) do
    local running = key('running', priority)
    local chosen = redis.call('ZRANGE', running, now, '-inf', 'BYSCORE', 'REV', 'LIMIT', 0, 1)[1]
    if chosen then
      redis.call('ZREM', running, chosen)
      return redis.call('ZADD', key('yielding'), now, chosen)
    end
  end
end

local job = held(id, holder)
if not job then return 'lost' end
-- Workers ask ten times a second, to hear of a cancel; the disk need not know each time.
if redis.call('ZSCORE', key('leases'), id) - now < lease_ms * 0.875 then
  redis.call('ZADD', key('leases'), now + lease_ms, id)
end
if job.cancel then return 'cancelled' end

if workers_short() > 0 and next_in_line('urgent', cjson.decode(kinds)) then choose_who_yields() end
if redis.call('ZSCORE', key('yielding'), id) then
  if next_in_line('urgent', cjson.decode(kinds)) then return 'interrupted' end
  redis.call('ZREM', key('yielding'), id)
  redis.call('ZADD', key('running', priority_of(job)), now, id)
end
return 'held'
