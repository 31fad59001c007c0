-- Keys, each after PREFIX:
--   job:ID                      hash: the record
--   request:ID, solution:ID     the two documents, as JSON packed by zlib
--   once:TENANT:DIGEST          the id of the job that an Idempotency-Key made
--   index:TENANT:KIND:STATE     ids by sequence number; KIND and STATE may be "*"
--   queued                      ids by the time at which they began to wait
--   leases                      ids of running jobs by the time at which the lease lapses
--   expiring                    "ID TENANT KIND STATE" of ended jobs by their expiry
--   workers                     names by the time at which they count as gone
--   sequence, taken             the last sequence number given, and the highest claimed
--   counters                    hash: the totals behind the metrics
-- Times are milliseconds on the server's clock, so that the hosts' clocks need not agree.

local clock = redis.call('TIME')
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)

local function key(...)
  return PREFIX .. table.concat({...}, ':')
end

local function read(id)
  local flat, job = redis.call('HGETALL', key('job', id)), {}
  for i = 1, #flat, 2 do job[flat[i]] = flat[i + 1] end
  return job.id and job or nil
end

-- A record as one JSON string, which a client reads far faster than a list of fields.
local function encoded(job)
  return job and cjson.encode(job) or false
end

local function write(job, ...)
  redis.call('HSET', key('job', job.id), ...)
end

local function count(...)
  redis.call('HINCRBY', key('counters'), table.concat({...}, ' '), 1)
end

local function index(job, state)
  for _, kind in ipairs({job.kind, '*'}) do
    redis.call('ZADD', key('index', job.tenant, kind, state), job.sequence, job.id)
  end
end

local function unindex(job, state)
  for _, kind in ipairs({job.kind, '*'}) do
    redis.call('ZREM', key('index', job.tenant, kind, state), job.id)
  end
end

local function leave_state(job)
  unindex(job, job.state)
  redis.call('ZREM', key('queued'), job.id)
  redis.call('ZREM', key('leases'), job.id)
  redis.call('HDEL', key('job', job.id), 'holder')
end

local function enter_state(job, state)
  if job.state then leave_state(job) end
  job.state = state
  write(job, 'state', state)
  index(job, state)
  if state == 'queued' then redis.call('ZADD', key('queued'), now, job.id) end
end

local function keys_of(job)
  return {key('job', job.id), key('request', job.id), key('solution', job.id), job.once}
end

local function expiry_entry(job)
  return table.concat({job.id, job.tenant, job.kind, job.state}, ' ')
end

-- The only way that a job ends, and only from queued or running: so it ends once.
local function conclude(job, state, outcome)
  local expiry = now + job.keep_ms
  enter_state(job, state)
  write(job, 'finished_ms', now, 'expires_ms', expiry)
  redis.call('ZADD', key('expiring'), expiry, expiry_entry(job))
  for _, each in ipairs(keys_of(job)) do redis.call('PEXPIREAT', each, expiry) end
  count('finished', job.kind, outcome)
  redis.call('PUBLISH', key('ended'), job.id)
end

local function conclude_cancelled(job)
  conclude(job, 'cancelled', 'cancelled')
end

-- An attempt ended without a result. A shutdown is no fault of the job's, so it is not counted.
local function release(job, cause, reason, max_failures)
  if job.cancel then return conclude_cancelled(job) end
  local failures = job.failures + (cause == 'shutdown' and 0 or 1)
  write(job, 'failures', failures, 'spent_seconds', job.saved_seconds or 0)
  if cause ~= 'shutdown' and failures >= tonumber(max_failures) then
    local tries = job.attempts == '1' and '1 attempt' or job.attempts .. ' attempts'
    write(job, 'error', 'Failed after ' .. tries .. '. ' .. reason)
    return conclude(job, 'failed', 'failed')
  end
  count('retries', job.kind, cause)
  enter_state(job, 'queued')
end

local function held(id, holder)
  local job = read(id)
  return job and job.holder == holder and job or nil
end

local function owned(id, tenant)
  local job = read(id)
  return job and job.tenant == tenant and job or nil
end

-- The share of maxmemory in use after `bytes` more; 0 where there is no limit or INFO is barred.
local function memory_share(bytes)
  local info = redis.pcall('INFO', 'memory')
  local limit = type(info) == 'string' and tonumber(info:match('\nmaxmemory:(%d+)')) or 0
  return limit > 0 and (info:match('\nused_memory:(%d+)') + bytes) / limit or 0
end

-- The last tenth is kept for the messages and solutions of jobs already accepted.
local function has_room(bytes)
  return memory_share(bytes) <= 0.9
end
