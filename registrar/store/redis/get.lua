#!lua flags=no-writes
-- Reads rows of several tables at one instant. Unlike MULTI, a script that only
-- reads is still served when the server is out of memory.
--
-- KEYS  rows, for each row
-- ARGV  the ID, for each row

local values = {}
for i, rows in ipairs(KEYS) do
  values[i] = redis.call('HGET', rows, ARGV[i])
end
return values
