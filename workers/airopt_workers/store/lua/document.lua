#!lua flags=no-writes
-- Returns the unpacked size of the job's two documents, and one of them if that is small enough.
local id, family, most_bytes = unpack(ARGV)
local USUAL_PACKING = 20  -- format 1 did not record sizes
local size = 0
for _, each in ipairs({'request', 'solution'}) do
  size = size + (redis.call('HGET', key('job', id), each .. '_bytes')
    or USUAL_PACKING * redis.call('STRLEN', key(each, id)))
end
return {size, size <= tonumber(most_bytes) and redis.call('GET', key(family, id))}
