#!lua flags=allow-oom
local id, holder, cause, reason, max_failures, seconds = unpack(ARGV)
local job = held(id, holder)
if not job then return false end
-- Time that led to no plan is not charged, so short turns cannot use up a job's whole limit.
if cause == 'interrupted' and job.progress then
  job.saved_seconds = math.max(job.saved_seconds or 0, job.spent_seconds + seconds)
  write(job, 'saved_seconds', job.saved_seconds)
end
release(job, cause, reason, max_failures)
return job.state
