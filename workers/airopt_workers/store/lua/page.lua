#!lua flags=no-writes
local tenant, kind, state, below, size = unpack(ARGV)
local name, records = key('index', tenant, kind, state), {}
-- An expired job stays in the index until the next sweep, so read on until the page is full.
repeat
  local found = redis.call('ZRANGE', name, below, '-inf', 'BYSCORE', 'REV', 'LIMIT', 0, size,
    'WITHSCORES')
  for i = 1, #found, 2 do
    local record = encoded(read(found[i]))
    if record then records[#records + 1] = record end
    below = '(' .. found[i + 1]
  end
until #found == 0 or #records >= tonumber(size)
return records
