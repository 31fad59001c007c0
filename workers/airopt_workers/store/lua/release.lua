#!lua flags=allow-oom
local id, holder, cause, reason, max_failures, seconds = unpack(ARGV)
local job = held(id, holder)
if not job then return false end
if cause == 'interrupted' then
  local spent = job.spent_seconds + seconds
  -- Short turns must not use up the limit of a job with no plan. Half the longest shield is
  -- left to it, so that one turn is in the end long enough for it to finish.
  if not job.progress then spent = math.min(spent, job.time_limit_seconds - LONGEST_SHIELD_MS / 2000) end
  job.saved_seconds = math.max(job.saved_seconds or 0, spent)
  write(job, 'saved_seconds', job.saved_seconds)
end
release(job, cause, reason, max_failures)
return job.state
