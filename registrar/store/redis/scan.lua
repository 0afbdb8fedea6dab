#!lua flags=no-writes
-- Returns an ID and a value for each row in a range, at one instant.
--
-- KEYS  rows, ids
-- ARGV  the arguments of ZRANGE

local found = {}
for i, id in ipairs(redis.call('ZRANGE', KEYS[2], unpack(ARGV))) do
  local value = redis.call('HGET', KEYS[1], id)
  if not value then
    return redis.error_reply('DAMAGED ' .. KEYS[2] .. ' lists ' .. id .. ', which ' .. KEYS[1] .. ' lacks')
  end
  found[2 * i - 1], found[2 * i] = id, value
end
return found
