#!lua flags=allow-oom
local id, tenant, at_once = unpack(ARGV)
local job = owned(id, tenant)
if not job then return false end
if is_readable(job) then
  if job.state == 'queued' or (job.state == 'running' and at_once == '1') then
    conclude_cancelled(job)
  elseif job.state == 'running' then
    write(job, 'cancel', 1)
  end
end
return encoded(read(id))
