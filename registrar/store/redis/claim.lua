#!lua flags=allow-oom
-- Starts a new epoch. The token is what a commit must show: an epoch's number
-- could be given out twice by a server that has lost its latest writes.
--
-- KEYS  writer
-- ARGV  token

local replicas = tonumber(string.match(redis.call('INFO', 'replication'), 'connected_slaves:(%d+)'))
local epoch = tonumber(redis.call('HGET', KEYS[1], 'epoch') or 0) + 1
redis.call('HSET', KEYS[1], 'epoch', epoch, 'token', ARGV[1], 'repeats', 0)
return replicas
