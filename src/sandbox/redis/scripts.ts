import { PAST_KEY_ID } from '../../data/store/changes/past-keys.js';
import { type Script, script } from './link.js';

/** A replica that is further behind than the log reaches, or behind a commit too long for it, loads the whole sandbox. */
const LOG_ENTRIES = 500;
const LONGEST_ENTRY = 32 * 1024;

/**
 * A sandbox is its `records` and `rows`, as hashes. The `log` is a stream of the latest commits. The `head` has the
 * `version`, which counts commits; the `tip`, which names the last one; the `epoch`, which names this life of the
 * sandbox; the `tables` that the rows belong to, with their `stamp`; and each bounded log's counts. ARGV[1] is how long
 * it lasts.
 *
 * Redis may evict any one key. So the head's `hashes` says how many of the two hashes there were at a tip, and a sandbox
 * that has fewer begins again. A bounded log that has gone counts as dropped entries.
 */
const SANDBOX = `
local head, records, rows, log = KEYS[1], KEYS[2], KEYS[3], KEYS[4]
local lists = { journal = KEYS[5], recorded = KEYS[6], violations = KEYS[7], messages = KEYS[8] }
local function keep()
  if ARGV[1] ~= '0' then for _, key in ipairs(KEYS) do redis.call('PEXPIRE', key, ARGV[1]) end end
end
local function hashesAt(tip) return tip .. ' ' .. redis.call('EXISTS', records, rows) end
-- Release 0.2 moves the tip and leaves the count, which then says nothing.
local function hasLostKey(tip, hashes) return hashes and hashes:sub(1, -3) == tip and hashes ~= hashesAt(tip) end
local function hasLostList(kind)
  return redis.call('EXISTS', lists[kind]) == 0 and tonumber(redis.call('HGET', head, kind .. ' bytes') or 0) > 0
end
`;

const NOW = `
local time = redis.call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)
`;

/**
 * Tells a replica what it lacks; or, if it lacks nothing and brings a commit, makes that the next version. A full Redis
 * still takes a commit that removes more than it adds, such as a reset: a script that starts by deleting may go on writing.
 */
export const COMMIT: Script = script(`${SANDBOX}${NOW}
local stamp, version, tip, newTip, commit = ARGV[2], tonumber(ARGV[3]), ARGV[4], ARGV[5], ARGV[6]
local held = redis.call('HMGET', head, 'stamp', 'version', 'tip', 'hashes')
if held[1] ~= stamp or hasLostKey(held[3], held[4]) then return { 'begin' } end
local touch = redis.pcall('HSET', head, 'used', now)
local isFull = type(touch) == 'table' and touch.err:find('OOM')
if type(touch) == 'table' and not isFull then return touch end
local answer = { 'current' }
if held[3] ~= tip then
  local entries = redis.call('XRANGE', log, version + 1, '+')
  if #entries == 0 or #entries ~= held[2] - version or entries[1][2][2] ~= tip then return { 'load' } end
  answer = { 'behind', held[3] }
  for at, entry in ipairs(entries) do answer[at + 2] = entry[2][4] end
elseif commit then
  local transactions, growth = cjson.decode(commit), 0
  if isFull then
    for _, transaction in ipairs(transactions) do
      for at = 3, #transaction, 2 do growth = growth + (transaction[at] == '' and -1 or 1) end
    end
    if growth >= 0 then return touch end
    redis.call('DEL', log)
  end
  for _, transaction in ipairs(transactions) do
    for at = 2, #transaction, 2 do
      local field, value = transaction[at], transaction[at + 1]
      local hash = field:sub(1, 1) == '[' and records or rows
      if value == '' then redis.call('HDEL', hash, field)
      elseif hash == rows then redis.call('HSET', rows, field, value)
      else
        local old = redis.call('HGET', records, field)
        local place = old and old:match('^%d+') or redis.call('HINCRBY', head, 'placed', 1)
        redis.call('HSET', records, field, place .. ' ' .. value)
      end
    end
  end
  redis.call('HSET', head, 'version', version + 1, 'tip', newTip, 'hashes', hashesAt(newTip))
  if #commit > ${LONGEST_ENTRY} then redis.call('DEL', log)
  else redis.call('XADD', log, 'MAXLEN', ${LOG_ENTRIES}, (version + 1) .. '-1', 'after', tip, 'commit', commit) end
end
keep()
return answer
`);

export const LOAD: Script = script(`${SANDBOX}
local held = redis.call('HMGET', head, 'stamp', 'version', 'tip', 'epoch', 'hashes')
if held[1] ~= ARGV[2] or hasLostKey(held[3], held[5]) then return {} end
return { held[2], held[3], held[4], redis.call('HGETALL', records), redis.call('HGETALL', rows) }
`);

/** Begins a sandbox, or moves it on to newer tables and drops its changes to those that were edited. */
export const BEGIN: Script = script(`${SANDBOX}${NOW}
local stamp, tables, tip, isForced = ARGV[2], ARGV[3], ARGV[4], ARGV[5] == '1'
local held = redis.call('HMGET', head, 'stamp', 'tables', 'tip', 'hashes')
local isLost = hasLostKey(held[3], held[4]) or (not held[1] and redis.call('EXISTS', records, rows) > 0)
if isLost then held = {} end
if held[1] == stamp then return 'there' end
if not held[1] then
  redis.call('DEL', unpack(KEYS))
  redis.call('HSET', head, 'epoch', tip, 'version', 0, 'used', now)
else
  if tonumber(held[1]) > tonumber(stamp) and not isForced then return 'newer' end
  local before, after = cjson.decode(held[2]), cjson.decode(tables)
  for _, field in ipairs(redis.call('HKEYS', rows)) do
    local name = field:match('^%S+ (.*)$')
    if before[name] ~= after[name] then redis.call('HDEL', rows, field) end
  end
  redis.call('DEL', log)
end
redis.call('HSET', head, 'stamp', stamp, 'tables', tables, 'tip', tip, 'hashes', hashesAt(tip))
keep()
return held[1] and 'there' or isLost and 'lost' or 'begun'
`);

export const END: Script = script(`${SANDBOX}
local epoch = redis.call('HGET', head, 'epoch')
redis.call('UNLINK', unpack(KEYS))
return epoch
`);

/** Rows of an edited table do not count, even before a request has dropped them. */
export const SUMMARY: Script = script(`${SANDBOX}
local held = redis.call('HMGET', head, 'used', 'journal dropped', 'tables')
if not held[1] then return {} end
local changed = redis.call('HLEN', rows)
local before, after = cjson.decode(held[3]), cjson.decode(ARGV[2])
if held[3] ~= ARGV[2] then
  for _, field in ipairs(redis.call('HKEYS', rows)) do
    local name = field:match('^%S+ (.*)$')
    if before[name] ~= after[name] then changed = changed - 1 end
  end
end
for name, version in pairs(after) do
  if before[name] == version then changed = changed - redis.call('HEXISTS', rows, '${PAST_KEY_ID} ' .. name) end
end
return { changed, redis.call('LLEN', lists.journal) + (held[2] or 0), tonumber(held[1]) }
`);

const TRIM = `
local function trim(kind, added, mostEntries, mostBytes)
  local bytes = redis.call('HINCRBY', head, kind .. ' bytes', added)
  local count, dropped = redis.call('LLEN', lists[kind]), 0
  while count > mostEntries or (count > 1 and bytes > mostBytes) do
    bytes, count, dropped = bytes - #redis.call('LPOP', lists[kind]), count - 1, dropped + 1
  end
  if dropped == 0 then return end
  redis.call('HSET', head, kind .. ' bytes', bytes)
  redis.call('HINCRBY', head, kind .. ' dropped', dropped)
end
if redis.call('EXISTS', head) == 0 then return {} end
local kind, mostEntries, mostBytes = ARGV[2], tonumber(ARGV[3]), tonumber(ARGV[4])
if hasLostList(kind) then
  redis.call('HSET', head, kind .. ' bytes', 0)
  redis.call('HINCRBY', head, kind .. ' dropped', 1)
end
`;

export const APPEND: Script = script(`${SANDBOX}${TRIM}
local added = 0
for at = 5, #ARGV do added = added + #ARGV[at] end
for at = 5, #ARGV, 1000 do redis.call('RPUSH', lists[kind], unpack(ARGV, at, math.min(at + 999, #ARGV))) end
trim(kind, added, mostEntries, mostBytes)
if ARGV[1] ~= '0' then redis.call('PEXPIRE', lists[kind], math.max(1, redis.call('PTTL', head))) end
`);

export const AMEND: Script = script(`${SANDBOX}${TRIM}
local at = redis.call('LPOS', lists[kind], ARGV[5], 'RANK', -1)
if not at then return end
redis.call('LSET', lists[kind], at, ARGV[6])
trim(kind, #ARGV[6] - #ARGV[5], mostEntries, mostBytes)
`);

export const READ: Script = script(`${SANDBOX}
local dropped = tonumber(redis.call('HGET', head, ARGV[2] .. ' dropped') or 0)
return { dropped + (hasLostList(ARGV[2]) and 1 or 0), redis.call('LRANGE', lists[ARGV[2]], 0, -1) }
`);

/** Removes the entries with these ids, and gives the ids that it found. */
export const REMOVE: Script = script(`${SANDBOX}${TRIM}
local wanted, found, freed = {}, {}, 0
for at = 5, #ARGV do wanted[ARGV[at]] = true end
for at, entry in ipairs(redis.call('LRANGE', lists[kind], 0, -1)) do
  local id = entry:match('^%S+')
  if wanted[id] then
    found[#found + 1], freed = id, freed + #entry
    redis.call('LSET', lists[kind], at - 1, '')
  end
end
redis.call('LREM', lists[kind], 0, '')
trim(kind, 0 - freed, mostEntries, mostBytes)
return found
`);

export const CLEAR: Script = script(`${SANDBOX}
redis.call('UNLINK', lists[ARGV[2]])
redis.call('HDEL', head, ARGV[2] .. ' bytes', ARGV[2] .. ' dropped')
`);

/** Gives a sandbox a place in the index, or renews it. With no room it answers 0. */
export const ADMIT: Script = script(`${NOW}
local index, name, lastsMs, most = KEYS[1], ARGV[1], tonumber(ARGV[2]), tonumber(ARGV[3])
redis.call('ZREMRANGEBYSCORE', index, '-inf', now - lastsMs)
if not redis.call('ZSCORE', index, name) and redis.call('ZCARD', index) >= most then return 0 end
redis.call('ZADD', index, now, name)
redis.call('PEXPIRE', index, lastsMs)
return 1
`);

/** Sets a value if it is still the one expected, where '' is none. It gives the value as it then is. */
export const SWAP: Script = script(`
local held = redis.call('GET', KEYS[1]) or ''
if held ~= ARGV[1] and held ~= '' then return held end
redis.call('SET', KEYS[1], ARGV[2])
return ARGV[2]
`);
