-- Keys, each after PREFIX:
--   job:ID                      hash: the record
--   request:ID, solution:ID     the two documents, as JSON packed by zlib
--   once:TENANT:DIGEST          the id of the job that an Idempotency-Key made
--   index:TENANT:KIND:STATE     ids by sequence number; KIND and STATE may be "*"
--   tag:TENANT:DIGEST           the same, of the jobs that have one name or one label
--   line:PRIORITY:TENANT        the same, of waiting jobs
--   waiting:PRIORITY            ids by the time at which they began to wait
--   turns:PRIORITY              tenants that have a line, by the number of their last turn
--   served                      hash: "PRIORITY TENANT" to that number, and "*" to the highest
--   overtaken                   hash: how often each priority has been passed over
--   running:PRIORITY            ids by the time from which they may be interrupted
--   yielding                    ids by the time at which they were told to make way
--   leases                      ids of running jobs by the time at which the lease lapses
--   holder:HOLDER               the id of the job that a claim took
--   expiring                    "ID TENANT KIND STATE TAG..." of ended jobs by their expiry
--   outbox:TENANT               ids of ended jobs by the time of their webhook's next try
--   delivery:ID                 hash: the job as it ended, and the tries so far
--   workers                     names by the time at which they count as gone
--   sequence                    the last sequence number given
--   counters                    hash: the totals behind the metrics
--   queued                      waiting jobs of format 1, which `migrate` moves to their lines
-- Times are milliseconds on the server's clock, so that the hosts' clocks need not agree.

local PRIORITIES = {'urgent', 'normal', 'low'}
local LONGEST_SHIELD_MS = 600000  -- for which a job that was owed a turn is not interrupted
local OUTBOX_MS = 7 * 86400000  -- longer than all of a webhook's tries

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

-- Format 2 only adds fields to format 1, and each has a default.
local function is_readable(job)
  return job.format == FORMAT or job.format == '1'
end

local function priority_of(job)
  return job.priority or 'normal'
end

local function tag_keys(tenant, tags)
  local found = {}
  for tag in (tags or ''):gmatch('%S+') do found[#found + 1] = key('tag', tenant, tag) end
  return found
end

-- With pcall, since a Redis user may have no right to channels. Watchers then look for themselves.
local function publish(channel, message)
  redis.pcall('PUBLISH', key(channel), message)
end

-- Tells the job's watchers. Returns the record as it now is.
local function announce(job)
  redis.call('HINCRBY', key('job', job.id), 'revision', 1)
  local record = encoded(read(job.id))
  publish('changed', job.id .. ' ' .. record)
  return record
end

local function join_line(job, since)
  local priority = priority_of(job)
  local last_turn = redis.call('HGET', key('served'), priority .. ' ' .. job.tenant) or 0
  redis.call('ZADD', key('line', priority, job.tenant), job.sequence, job.id)
  redis.call('ZADD', key('turns', priority), 'NX', last_turn, job.tenant)
  redis.call('ZADD', key('waiting', priority), since, job.id)
end

local function leave_line(priority, tenant, id)
  redis.call('ZREM', key('line', priority, tenant), id)
  redis.call('ZREM', key('waiting', priority), id)
  if redis.call('EXISTS', key('line', priority, tenant)) == 0 then
    redis.call('ZREM', key('turns', priority), tenant)
  end
end

local function leave_state(job)
  unindex(job, job.state)
  if job.state == 'queued' then
    leave_line(priority_of(job), job.tenant, job.id)
    redis.call('ZREM', key('queued'), job.id)
  elseif job.state == 'running' then
    for _, name in ipairs({key('leases'), key('yielding'), key('running', priority_of(job))}) do
      redis.call('ZREM', name, job.id)
    end
    redis.call('DEL', key('holder', job.holder))
    redis.call('HDEL', key('job', job.id), 'holder', 'notice')
  end
end

local function enter_state(job, state)
  if job.state then leave_state(job) end
  job.state = state
  write(job, 'state', state, 'format', FORMAT)
  index(job, state)
  if state == 'queued' then join_line(job, now) end
end

-- Gives waiting jobs of format 1 their places in line. Ended ones are read as they are.
local function migrate()
  local found = redis.call('ZPOPMIN', key('queued'), 500)
  for i = 1, #found, 2 do
    local job = read(found[i])
    if job and job.state == 'queued' then
      write(job, 'format', FORMAT)
      join_line(job, found[i + 1])
    end
  end
end

local function keys_of(job)
  return {key('job', job.id), key('request', job.id), key('solution', job.id), job.once}
end

local function expiry_entry(job)
  return table.concat({job.id, job.tenant, job.kind, job.state, job.tags}, ' ')
end

-- The delivery keeps its own copy of the record, since the job may be deleted first.
local function post_webhook(job, record)
  redis.call('HSET', key('delivery', job.id), 'record', record, 'tries', 0)
  redis.call('ZADD', key('outbox', job.tenant), now, job.id)
  redis.call('PEXPIRE', key('delivery', job.id), OUTBOX_MS)
  redis.call('PEXPIRE', key('outbox', job.tenant), OUTBOX_MS)
end

-- The only way that a job ends, and only from queued or running: so it ends once.
local function conclude(job, state, outcome)
  local expiry, priority, ran = now + job.keep_ms, priority_of(job), job.state == 'running'
  enter_state(job, state)
  if ran or redis.call('EXISTS', key('waiting', priority)) == 0 then
    redis.call('HDEL', key('overtaken'), priority)
  end
  write(job, 'finished_ms', now, 'expires_ms', expiry)
  local record = announce(job)
  if job.webhook then post_webhook(job, record) end
  redis.call('ZADD', key('expiring'), expiry, expiry_entry(job))
  for _, each in ipairs(keys_of(job)) do redis.call('PEXPIREAT', each, expiry) end
  count('finished', job.kind, outcome)
  publish('ended', job.id)
end

local function conclude_cancelled(job)
  conclude(job, 'cancelled', 'cancelled')
end

-- An attempt ended without a result. A shutdown or an interruption is no fault of the job's.
local function release(job, cause, reason, max_failures)
  if job.cancel then return conclude_cancelled(job) end
  local blameless = cause == 'shutdown' or cause == 'interrupted'
  local failures = job.failures + (blameless and 0 or 1)
  write(job, 'failures', failures, 'spent_seconds', job.saved_seconds or 0, 'last_cause', cause)
  if not blameless and failures >= tonumber(max_failures) then
    local tries = job.attempts == '1' and '1 attempt' or job.attempts .. ' attempts'
    write(job, 'error', 'Failed after ' .. tries .. '. ' .. reason)
    return conclude(job, 'failed', 'failed')
  end
  if cause == 'interrupted' then
    write(job, 'interruptions', (job.interruptions or 0) + 1)
    count('interrupted', job.kind)
  else
    count('retries', job.kind, cause)
  end
  enter_state(job, 'queued')
  -- Its turn is not over, so it does not wait for another tenant's job again.
  if cause == 'interrupted' then redis.call('ZADD', key('turns', priority_of(job)), -1, job.tenant) end
  announce(job)
end

-- The oldest job of the tenant whose last turn is longest ago. During an upgrade, a job that
-- this worker cannot read waits for one that can.
local function next_in_line(priority, known_kinds)
  for _, tenant in ipairs(redis.call('ZRANGE', key('turns', priority), 0, 19)) do
    for _, id in ipairs(redis.call('ZRANGE', key('line', priority, tenant), 0, 49)) do
      local job = read(id)
      if not job or job.state ~= 'queued' then
        leave_line(priority, tenant, id)
      elseif is_readable(job) and known_kinds[job.kind] then
        return job
      end
    end
  end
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
