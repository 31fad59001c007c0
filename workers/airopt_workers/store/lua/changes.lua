#!lua flags=no-writes
-- Takes pairs of an id and "STATE REVISION". Returns the id and record of each that differs.
local changed = {}
for i = 1, #ARGV, 2 do
  local state, revision = unpack(redis.call('HMGET', key('job', ARGV[i]), 'state', 'revision'))
  if not state or state .. ' ' .. (revision or 0) ~= ARGV[i + 1] then
    changed[#changed + 1] = {ARGV[i], encoded(read(ARGV[i]))}
  end
end
return changed
