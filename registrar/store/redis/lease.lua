#!lua flags=allow-oom
-- Takes, extends or gives up the lease, by the server's own clock. The lease
-- only says when a standby may try: it is the token that fences a writer.
-- Returns the number of attached replicas.
--
-- KEYS  writer
-- ARGV  token, the term in milliseconds, and "take" or "keep"

local time = redis.call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)
local claim = redis.call('HMGET', KEYS[1], 'token', 'epoch', 'until')
if claim[1] ~= ARGV[1] then
  if ARGV[3] ~= 'take' or tonumber(claim[3] or 0) > now then
    return redis.error_reply('FENCED it is the writer of epoch ' .. tostring(claim[2]))
  end
  redis.call('HSET', KEYS[1], 'epoch', tonumber(claim[2] or 0) + 1, 'token', ARGV[1], 'repeats', 0)
end
redis.call('HSET', KEYS[1], 'until', string.format('%d', now + tonumber(ARGV[2])))
return tonumber(string.match(redis.call('INFO', 'replication'), 'connected_slaves:(%d+)'))
