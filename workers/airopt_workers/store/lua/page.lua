#!lua flags=no-writes
-- Returns records, and where to read on from if it stopped early so as not to hold up the server.
local tenant, kind, state, tags, search, below, size = unpack(ARGV)
local MOST_LOOKED_AT = 1000

local indexes = tag_keys(tenant, tags)
indexes[#indexes + 1] = key('index', tenant, kind, state)
local shortest = indexes[1]
for _, each in ipairs(indexes) do
  if redis.call('ZCARD', each) < redis.call('ZCARD', shortest) then shortest = each end
end

local function matches(id)
  for _, each in ipairs(indexes) do
    if each ~= shortest and not redis.call('ZSCORE', each, id) then return false end
  end
  if search == '' then return true end
  return (redis.call('HGET', key('job', id), 'folded_name') or ''):find(search, 1, true)
end

local records, looked_at = {}, 0
while looked_at < MOST_LOOKED_AT do
  local found = redis.call('ZRANGE', shortest, '(' .. below, '-inf', 'BYSCORE', 'REV',
    'LIMIT', 0, 100, 'WITHSCORES')
  if #found == 0 then return {records, false} end
  for i = 1, #found, 2 do
    -- An expired job stays in the indexes until the next sweep.
    records[#records + 1] = matches(found[i]) and encoded(read(found[i])) or nil
    if #records == tonumber(size) then return {records, false} end
    below, looked_at = found[i + 1], looked_at + 1
  end
end
return {records, below}
