#!lua flags=allow-oom
-- Takes the job whose turn it is. `reason` is why the worker asks: it has a `message`, it has
-- made way for an `urgent` job, or it is `idle` and looks for a job whose message is lost.
local holder, lease_ms, kinds, max_overtakes, reason = unpack(ARGV)
local IN_TRANSIT_MS, FIRST_SHIELD_MS = 1000, 2000
local known_kinds = cjson.decode(kinds)

local function answer(id, record)
  return {record, redis.call('GET', key('request', id)), redis.call('GET', key('solution', id))}
end

local function any_stranded()
  for _, priority in ipairs(PRIORITIES) do
    local before = priority == 'urgent' and now or now - IN_TRANSIT_MS
    if redis.call('ZCOUNT', key('waiting', priority), '-inf', before) > 0 then return true end
  end
end

local function owed_job()
  for _, priority in ipairs(PRIORITIES) do
    local overtaken = tonumber(redis.call('HGET', key('overtaken'), priority) or 0)
    local job = overtaken >= tonumber(max_overtakes) and next_in_line(priority, known_kinds)
    if job then return job end
  end
end

local function most_urgent_job()
  for rank, priority in ipairs(PRIORITIES) do
    local job = next_in_line(priority, known_kinds)
    if job then
      for lower = rank + 1, #PRIORITIES do
        if redis.call('EXISTS', key('waiting', PRIORITIES[lower])) == 1 then
          redis.call('HINCRBY', key('overtaken'), PRIORITIES[lower], 1)
        end
      end
      return job
    end
  end
end

-- A call is repeated where its answer was lost.
local taken = held(redis.call('GET', key('holder', holder)) or '', holder)
if taken then return answer(taken.id, encoded(taken)) end

migrate()
if reason == 'idle' and not any_stranded() then return false end
local owed = reason ~= 'urgent' and owed_job()
local job = owed or most_urgent_job()
if not job then return false end

local priority, shield_ms = priority_of(job), 0
if owed then
  -- Each owed turn is safe from interruption for twice as long as the last, so the job ends.
  shield_ms = math.min(job.shield_ms and job.shield_ms * 2 or FIRST_SHIELD_MS, LONGEST_SHIELD_MS)
  write(job, 'shield_ms', shield_ms)
  redis.call('HDEL', key('overtaken'), priority)
end
local turn = redis.call('HINCRBY', key('served'), '*', 1)
redis.call('HSET', key('served'), priority .. ' ' .. job.tenant, turn)
redis.call('ZADD', key('turns', priority), turn, job.tenant)

enter_state(job, 'running')
local attempts = job.attempts + (job.last_cause == 'interrupted' and 0 or 1)
write(job, 'holder', holder, 'attempts', attempts, 'started_ms', job.started_ms or now)
redis.call('SET', key('holder', holder), job.id, 'PX', 60000)
redis.call('ZADD', key('leases'), now + lease_ms, job.id)
redis.call('ZADD', key('running', priority), now + shield_ms, job.id)
return answer(job.id, announce(job))
