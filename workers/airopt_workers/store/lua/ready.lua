#!lua
-- Declared as a writer, so the server refuses it whenever it would refuse a submission.
if not has_room(0) then return redis.error_reply('OOM Redis is nearly full') end
return redis.call('ZCOUNT', key('workers'), now, '+inf')
