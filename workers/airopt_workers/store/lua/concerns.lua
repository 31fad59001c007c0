#!lua flags=no-writes
-- How the server is set up differently from what the store needs.
local found = {}
local function note(concern, applies)
  if applies then found[#found + 1] = concern end
end

local info = redis.pcall('INFO', 'memory', 'persistence', 'cluster')
if type(info) == 'string' then
  local policy = info:match('\nmaxmemory_policy:(%S+)')
  note('eviction', policy and policy ~= 'noeviction')
  note('cluster_mode', info:find('\ncluster_enabled:1'))
  note('no_append_only_file', info:find('\naof_enabled:0'))
else
  note('info_barred', true)
end
note('channels_barred', not redis.acl_check_cmd('PUBLISH', key('changed'), ''))
return found
