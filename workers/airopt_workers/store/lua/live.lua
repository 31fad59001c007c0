#!lua flags=no-writes
return redis.call('ZCOUNT', key('workers'), now, '+inf')
