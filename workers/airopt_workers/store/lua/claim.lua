#!lua flags=allow-oom
local id, holder, lease_ms, known_kinds = unpack(ARGV)
local job = read(id)
-- During an upgrade, a job that this release cannot read waits for a worker that can.
if not job or job.format ~= FORMAT or not cjson.decode(known_kinds)[job.kind] then return false end
if job.state == 'queued' then
  enter_state(job, 'running')
  write(job, 'holder', holder, 'attempts', job.attempts + 1, 'started_ms', job.started_ms or now)
  redis.call('ZADD', key('leases'), now + lease_ms, id)
  if tonumber(job.sequence) > tonumber(redis.call('GET', key('taken')) or 0) then
    redis.call('SET', key('taken'), job.sequence)
  end
elseif job.holder ~= holder then
  return false
end
return {
  encoded(read(id)),
  redis.call('GET', key('request', id)),
  redis.call('GET', key('solution', id)),
}
