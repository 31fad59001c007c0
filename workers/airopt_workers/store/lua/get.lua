#!lua flags=no-writes
return encoded(owned(ARGV[1], ARGV[2]))
