/**
 * Everything that touches a table, so that a record and its index entries change together.
 *
 *   table:key        the record, a hash
 *   table#index:0    every key, in a sorted set; #index:1 and on hold each index's sort keys, followed by the key
 *   table#entries    each record's members of those sets, which must outlive a record that expires
 *   table#deadlines  when records expire
 *   table#layout     the indexes that those sets were built for
 */
export const SCRIPT = String.raw`
local base, layout, action = KEYS[1], ARGV[1], ARGV[2]
local entries, deadlines = base .. '#entries', base .. '#deadlines'
local function record(key) return base .. ':' .. key end
local function index(number) return base .. '#index:' .. number end
local function answer(status, value) return cjson.encode({ status, value }) end
local time = redis.call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)

local function unindex(key)
  for number, member in ipairs(cjson.decode(redis.call('HGET', entries, key) or '[]')) do
    redis.call('ZREM', index(number), member)
  end
end

local function remove(key)
  unindex(key)
  redis.call('DEL', record(key))
  redis.call('ZREM', index(0), key)
  redis.call('HDEL', entries, key)
  redis.call('ZREM', deadlines, key)
end

local function expire(key, ms)
  local at = string.format('%d', now + ms)
  redis.call('ZADD', deadlines, at, key)
  redis.call('PEXPIREAT', record(key), at)
end

-- A record that something else deleted or evicted loses its entries here.
-- Given names, of which the first is id, it gives only their values.
local function fetch(keys, names)
  local hashes, lost = {}, false
  for _, key in ipairs(keys) do
    local hash = names and redis.call('HMGET', record(key), unpack(names)) or redis.call('HGETALL', record(key))
    if hash[1] then hashes[#hashes + 1] = hash
    elseif redis.call('EXISTS', record(key)) == 0 and redis.call('ZSCORE', index(0), key) then remove(key); lost = true end
  end
  return hashes, lost
end

local function isUnchanged(key, expected)
  if redis.call('HLEN', record(key)) * 2 ~= #expected then return false end
  for i = 1, #expected, 2 do
    if redis.call('HGET', record(key), expected[i]) ~= expected[i + 1] then return false end
  end
  return true
end

local stored = redis.call('GET', base .. '#layout')
local function dropIndexes()
  for number = 1, tonumber(string.match(stored or '0', '%d+')) do redis.call('UNLINK', index(number)) end
  redis.call('UNLINK', entries)
end

if action == 'drop' then
  local keys = redis.call('ZRANGE', index(0), 0, 999)
  for _, key in ipairs(keys) do remove(key) end
  if #keys > 0 then return answer('again') end
  dropIndexes()
  redis.call('DEL', deadlines, base .. '#layout')
  return answer('ok')
elseif action == 'rebuild' then
  if stored == layout then return answer('ok', false) end
  if stored ~= ARGV[3] then dropIndexes() end
  redis.call('SET', base .. '#layout', ARGV[3])
  return answer('ok', true)
end
if stored and stored ~= layout then return answer('layout') end

local due = redis.call('ZRANGEBYSCORE', deadlines, '-inf', string.format('%d', now), 'LIMIT', 0, 1000)
for _, key in ipairs(due) do
  if redis.call('PTTL', record(key)) == -1 then redis.call('ZREM', deadlines, key) else remove(key) end
end
if #due == 1000 then return answer('again') end

if action == 'get' then
  return answer('ok', (fetch(cjson.decode(ARGV[3]))))

elseif action == 'range' then
  local number, parts, command, from, to, limit, names = unpack(ARGV, 3)
  local members, keys = redis.call(command, index(number), from, to, 'LIMIT', 0, limit), {}
  for i, member in ipairs(members) do
    local start = 1
    for _ = 1, tonumber(parts) do start = string.find(member, '\0', start, true) + 1 end
    keys[i] = string.sub(member, start)
  end
  local hashes, lost = fetch(keys, names and cjson.decode(names))
  if lost then return answer('again') end
  return answer('ok', { hashes = hashes, last = #members == tonumber(limit) and members[#members] or nil })

elseif action == 'count' then
  local count = 0
  for i = 4, #ARGV, 2 do count = count + redis.call('ZLEXCOUNT', index(ARGV[3]), ARGV[i], ARGV[i + 1]) end
  return answer('ok', count)

elseif action == 'expire' then
  local key = ARGV[3]
  if redis.call('EXISTS', record(key)) == 0 then return answer('ok', false) end
  if ARGV[4] then expire(key, ARGV[4])
  else redis.call('PERSIST', record(key)); redis.call('ZREM', deadlines, key) end
  return answer('ok', true)

elseif action == 'ttl' then
  return answer('ok', redis.call('PTTL', record(ARGV[3])))

elseif action == 'built' then
  redis.call('SET', base .. '#layout', ARGV[3])
  return answer('ok')
end

-- A write. Redis undoes nothing, so everything is checked first.
local writes, lifetime, written, claimed = cjson.decode(ARGV[3]), tonumber(ARGV[4]), {}, {}
-- New records, and their places in index 0, go in groups: a call from Lua costs more than its work.
local groups, group = {}, nil
for _, write in ipairs(writes) do
  local key, expected = write[1], write[2]
  if expected then
    if not isUnchanged(key, expected) then return answer('conflict') end
  elseif written[key] then return answer('exists', key)
  else
    if not group or #group.keys == 500 then group = { keys = {}, records = {}, places = {} }; groups[#groups + 1] = group end
    local n = #group.keys + 1
    group.keys[n], group.records[n], group.places[2 * n - 1], group.places[2 * n] = key, record(key), '0', key
  end
  written[key] = true
end
for _, group in ipairs(groups) do
  if redis.call('EXISTS', unpack(group.records)) > 0 then
    for n, key in ipairs(group.keys) do
      if redis.call('EXISTS', group.records[n]) == 1 then return answer('exists', key) end
    end
  end
end
for _, write in ipairs(writes) do
  for _, number in ipairs(write[5]) do
    local member = write[4][number]
    local values = string.sub(member, 1, #member - #write[1])
    if claimed[number .. ':' .. values] then return answer('unique', number) end
    claimed[number .. ':' .. values] = true
    for _, other in ipairs(redis.call('ZRANGEBYLEX', index(number), '[' .. values, '(' .. values .. '\255')) do
      local holder = string.sub(other, #values + 1)
      if not written[holder] and redis.call('EXISTS', record(holder)) == 1 then return answer('unique', number) end
    end
  end
end

if not stored then redis.call('SET', base .. '#layout', layout) end
for _, group in ipairs(groups) do
  -- A key that has a place already was a record that something else deleted, and left its entries behind.
  if redis.call('ZADD', index(0), unpack(group.places)) < #group.keys then
    for _, key in ipairs(group.keys) do remove(key) end
    redis.call('ZADD', index(0), unpack(group.places))
  end
end

local places, listed, pending = {}, {}, 0
local function flush()
  for number, scored in ipairs(places) do redis.call('ZADD', index(number), unpack(scored)) end
  if pending > 0 then redis.call('HSET', entries, unpack(listed)) end
  places, listed, pending = {}, {}, 0
end
for _, write in ipairs(writes) do
  local key, expected, fields, members = write[1], write[2], write[3], write[4]
  if not fields then remove(key)
  else
    redis.call('HSET', record(key), unpack(fields))
    if expected then
      unindex(key)
      redis.call('ZADD', index(0), '0', key)
      local kept = {}
      for i = 1, #fields, 2 do kept[fields[i]] = true end
      for i = 1, #expected, 2 do
        if not kept[expected[i]] then redis.call('HDEL', record(key), expected[i]) end
      end
    elseif lifetime then expire(key, lifetime) end
    if #members > 0 then
      for number = 1, #members do
        places[number] = places[number] or {}
        places[number][pending + 1], places[number][pending + 2] = '0', members[number]
      end
      listed[pending + 1], listed[pending + 2], pending = key, cjson.encode(members), pending + 2
      if pending == 1000 then flush() end
    end
  end
end
flush()
return answer('ok')
`;
