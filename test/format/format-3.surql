-- ------------------------------
-- OPTION
-- ------------------------------

OPTION IMPORT;

-- ------------------------------
-- PARAMS
-- ------------------------------

DEFINE PARAM $command_clock VALUE 0ns PERMISSIONS FULL;

-- ------------------------------
-- FUNCTIONS
-- ------------------------------

DEFINE FUNCTION fn::command::duration($app: string, $name: string, $option: string, $item: any) { LET $isText = $item.is_string() AND string::matches($item, '^(\\d{1,9}(ms|s|m|h|d|w))+$'); LET $duration = (IF $isText { <duration> $item } ELSE { $item ?? NONE }); IF $duration != NONE AND !($duration >= 0ns AND $duration <= 100y) { THROW string::concat('Cannot submit ', $app, '.', $name, ': ', $option, ' must be a duration of at most 100 years, such as 30s', '.') }; $duration; } PERMISSIONS FULL;
DEFINE FUNCTION fn::command::is_name($item: any, $longest: int) { $item.is_string() AND $item != '' AND string::len($item) <= $longest AND !string::matches($item, '\\x00') } PERMISSIONS FULL;
DEFINE FUNCTION fn::command::key($template: array, $args: any, $key: string) { LET $piece = $template[0]; LET $item = (IF $piece.is_array() { fn::command::pick($args, $piece) } ELSE { $piece }); RETURN (IF !$template { $key } ELSE IF $item.is_string() OR $item.is_int() OR $item.is_bool() OR $item.is_record() { fn::command::key(array::slice($template, 1), $args, string::concat($key, $item)) }); } PERMISSIONS FULL;
DEFINE FUNCTION fn::command::millis($ms: any) { RETURN (IF $ms != NONE { <duration> string::concat(<int> math::ceil($ms), 'ms') }) } PERMISSIONS FULL;
DEFINE FUNCTION fn::command::pick($item: any, $path: array) { LET $field = $path[0]; RETURN (IF !$path { $item } ELSE IF $item.is_object() { fn::command::pick($item[$field], array::slice($path, 1)) }); } PERMISSIONS FULL;
DEFINE FUNCTION fn::command::submit($app: any, $name: any, $args: any, $options: any) { IF !fn::command::is_name($app, 500) OR !fn::command::is_name($name, 500) { THROW 'Cannot submit a command: its app and its name each must be a string of 1 to 500 characters.' }; LET $given = $options ?? {  }; IF !$given.is_object() { THROW string::concat('Cannot submit ', $app, '.', $name, ': ', 'the options must be an object', '.') }; LET $unknown = array::complement(object::keys($given), ['priority', 'delay', 'runAt', 'expiresIn', 'tenant', 'tags', 'context', 'unique', 'onSuccess', 'onFailure']); IF $unknown { THROW string::concat('Cannot submit ', $app, '.', $name, ': ', $unknown[0], ' is not an option. There are priority, delay, runAt, expiresIn, tenant, tags, context, unique, onSuccess, onFailure', '.') }; LET $priority = $given.priority ?? NONE; IF $priority != NONE AND !($priority >= -2147483648 AND $priority <= 2147483647 AND $priority = math::floor($priority)) { THROW string::concat('Cannot submit ', $app, '.', $name, ': ', 'priority must be an integer of 32 bits', '.') }; LET $delay = fn::command::duration($app, $name, 'delay', $given.delay); LET $expiresIn = fn::command::duration($app, $name, 'expiresIn', $given.expiresIn); LET $runAt = $given.runAt ?? NONE; IF $runAt != NONE AND !($runAt >= d'1970-01-01T00:00:00Z' AND $runAt <= d'2200-01-01T00:00:00Z') { THROW string::concat('Cannot submit ', $app, '.', $name, ': ', 'runAt must be a datetime between 1970 and 2200', '.') }; IF $runAt != NONE AND $delay != NONE { THROW string::concat('Cannot submit ', $app, '.', $name, ': ', 'runAt cannot be combined with delay', '.') }; LET $tenant = $given.tenant ?? NONE; IF $tenant != NONE AND !fn::command::is_name($tenant, 500) { THROW string::concat('Cannot submit ', $app, '.', $name, ': ', 'tenant must be a string of 1 to 500 characters', '.') }; LET $context = $given.context ?? NONE; IF $context != NONE AND !$context.is_object() { THROW string::concat('Cannot submit ', $app, '.', $name, ': ', 'context must be an object', '.') }; LET $tags = $given.tags ?? []; IF !$tags.is_array() OR array::len($tags) > 20 { THROW string::concat('Cannot submit ', $app, '.', $name, ': ', 'tags must be an array of at most 20', '.') }; FOR $tag IN $tags { IF !($tag.is_string() OR $tag.is_record()) OR !fn::command::is_name(<string> $tag, 200) { THROW string::concat('Cannot submit ', $app, '.', $name, ': ', 'each of tags must be a string or a record id of 1 to 200 characters', '.') } }; FOR $option IN ['onSuccess', 'onFailure'] { LET $next = $given[$option] ?? NONE; IF $next != NONE AND !($next.is_object() AND fn::command::is_name($next.app, 500) AND fn::command::is_name($next.name, 500) AND !array::complement(object::keys($next), ['app', 'name', 'args'])) { THROW string::concat('Cannot submit ', $app, '.', $name, ': ', $option, ' must be an object with app, name and perhaps args', '.') }; }; LET $asked = $given.unique ?? NONE; LET $own = (IF $asked.is_object() { $asked } ELSE IF $asked != NONE { { key: $asked } }); IF $own != NONE AND !fn::command::is_name($own.key, 500) { THROW string::concat('Cannot submit ', $app, '.', $name, ': ', 'the key of unique must be a string of 1 to 500 characters', '.') }; IF array::complement(object::keys($own ?? {  }), ['key', 'period', 'debounce']) { THROW string::concat('Cannot submit ', $app, '.', $name, ': ', 'unique takes only key, period and debounce', '.') }; LET $ownPeriod = fn::command::duration($app, $name, 'unique.period', $own.period); LET $ownDebounce = fn::command::duration($app, $name, 'unique.debounce', $own.debounce); IF $ownPeriod != NONE AND $ownDebounce != NONE { THROW string::concat('Cannot submit ', $app, '.', $name, ': ', 'unique cannot have both period and debounce', '.') }; LET $defaults = (command_definition:[$app, $name]).defaults; LET $usual = (IF $own = NONE { $defaults.unique }); LET $filled = (IF $usual.key { fn::command::key($usual.key, $args, '') }); LET $hasKey = fn::command::is_name($filled, 500); LET $text = <string> [$args ?? {  }]; LET $key = (IF $hasKey { $filled } ELSE IF $usual != NONE { 'args:' + crypto::sha256($text) } ELSE { $own.key }); LET $period = (IF $hasKey { fn::command::millis($usual.period) } ELSE { $ownPeriod }); LET $debounce = $ownDebounce ?? fn::command::millis($usual.debounce); LET $wait = $debounce ?? $delay ?? fn::command::millis($defaults.delay); LET $life = $expiresIn ?? fn::command::millis($defaults.expires_in); LET $now = time::now() + $command_clock; LET $due = (IF $runAt != NONE { $runAt } ELSE IF $wait > 0ns { $now + $wait }); LET $bytes = (IF string::len($text) > 8192 { string::len($text) }); LET $unique = (IF $key != NONE { command_unique:[$app, $name, $tenant ?? '', $key] }); LET $held = $unique.{ command, until }; LET $holder = $held.command; LET $state = $holder.{ status, started, run_at, expires_at }; LET $isWaiting = $state.status = 'new' AND ($state.expires_at = NONE OR $state.expires_at > $now); LET $id = <record> string::concat('command:c', string::lowercase(<string> `rand`::ulid())); RETURN (IF $debounce != NONE AND $isWaiting AND !$state.started AND $state.run_at {
UPDATE $holder SET args = $args ?? {  }, args_bytes = $bytes, context = $context, updated = $now, priority = (IF $priority != NONE { <int> $priority } ELSE { $defaults.priority }), expires_at = (IF $life != NONE { $now + $life }), on_success = $given.onSuccess ?? NONE, on_failure = $given.onFailure ?? NONE, run_at = $due ?? $now RETURN NONE;
$holder;
} ELSE IF $debounce = NONE AND ($isWaiting OR $state.status = 'running' OR $held.until > $now) { $holder } ELSE {
LET $until = (IF $period != NONE { $now + $period });
IF $unique AND !(UPSERT $unique CONTENT { command: $id, until: $until, rev: `rand`::ulid() } RETURN VALUE true) { THROW string::concat('Cannot submit ', $app, '.', $name, ': ', 'this user may not write to the queue. Submit from an event on a table that the user can write', '.') };
IF $until { CREATE command_due:[time::micros($until) + 1, `rand`::ulid(), 1] SET is_set = true, keys = [$unique] RETURN NONE };
LET $stored = (CREATE $id SET args = $args ?? {  }, args_bytes = $bytes, context = $context, updated = $now, priority = (IF $priority != NONE { <int> $priority } ELSE { $defaults.priority }), expires_at = (IF $life != NONE { $now + $life }), on_success = $given.onSuccess ?? NONE, on_failure = $given.onFailure ?? NONE, app = $app, name = $name, status = 'new', created = $now, tenant = $tenant, tags = (IF $tags { array::distinct($tags) }), unique = $unique, run_at = $due, wait_reason = (IF $due { 'delayed' }) RETURN VALUE true);
IF !$stored { THROW string::concat('Cannot submit ', $app, '.', $name, ': ', 'this user may not write to the queue. Submit from an event on a table that the user can write', '.') };
$id;
}); } PERMISSIONS FULL;

-- ------------------------------
-- TABLE: command
-- ------------------------------

DEFINE TABLE command TYPE ANY SCHEMALESS PERMISSIONS NONE;

DEFINE FIELD created ON command DEFAULT time::now() PERMISSIONS FULL;
DEFINE FIELD status ON command DEFAULT 'new' PERMISSIONS FULL;


DEFINE EVENT command_changed ON command WHEN $event = 'CREATE' AND $after.self != $after.id OR $event != 'CREATE' AND $after.rev <= $before.rev AND $before.rev != 9007199254740991 AND $before.{ app, name, tenant, status, run_at } != $after.{ app, name, tenant, status, run_at } THEN { CREATE command_inbox:[time::micros(time::now() + $command_clock), `rand`::ulid()] SET row = $after.id ?? $before.id ?? (command:unknown), was = (IF $event != 'CREATE' { $before.{ app, name, tenant, status, run_at } }), is = (IF $event != 'DELETE' { $after.{ app, name, tenant, status, started, rev } }), ties = (IF $event = 'DELETE' { $before.{ parents, dependants, settled, wait_reason, unique, submitted_by, has_parts, has_calls, callers, answered, order, tags, created } }) RETURN NONE };

-- ------------------------------
-- TABLE DATA: command
-- ------------------------------

INSERT [ { app: 'shop', args: { child: true }, claim: 'c0myhe6f6xv7sg03lvr0000.5', created: d'2027-01-04T14:45:49.320068719Z', error_message: '', id: command:c0myhe6f6xv7sg03lvr0007, name: 'echo', result: { child: true }, rev: 2, self: command:c0myhe6f6xv7sg03lvr0007, started: d'2027-01-04T14:45:49.326950628Z', status: 'completed', submitted_by: command:c0myhe6fjgef45q4v9y0009, updated: d'2027-01-04T14:45:49.337103760Z' }, { app: 'shop', args: { at: d'1970-01-01T00:00:00Z', owner: user:ada, price: 1.1dec, text: 'grüß' }, claim: 'c0myhe6f6xv7sg03lvr0000.2', created: d'2027-01-04T14:45:49.241482871Z', error_message: '', id: command:c0myhe6fjgef45q4v9y0000, name: 'echo', result: { at: d'1970-01-01T00:00:00Z', owner: user:ada, price: 1.1dec, text: 'grüß' }, rev: 2, self: command:c0myhe6fjgef45q4v9y0000, started: d'2027-01-04T14:45:49.254279526Z', status: 'completed', tenant: 'acme', updated: d'2027-01-04T14:45:49.270037990Z' }, { app: 'shop', args: { name: 'echo' }, claim: 'c0myhe6f6xv7sg03lvr0000.4', created: d'2027-01-04T14:45:49.255143728Z', error_message: '', id: command:c0myhe6fjgef45q4v9y0005, name: 'echo', result: { name: 'echo' }, rev: 2, self: command:c0myhe6fjgef45q4v9y0005, started: d'2027-01-04T14:45:49.288845491Z', status: 'completed', unique: command_unique:['shop', 'echo', '', 'once'], updated: d'2027-01-04T14:45:49.329300434Z' }, { app: 'shop', args: { name: 'talking' }, claim: 'c0myhe6f6xv7sg03lvr0000.4', created: d'2027-01-04T14:45:49.263303073Z', error_message: '', has_parts: true, id: command:c0myhe6fjgef45q4v9y0009, name: 'talking', result: { child: 'command:c0myhe6f6xv7sg03lvr0007' }, rev: 3, self: command:c0myhe6fjgef45q4v9y0009, started: d'2027-01-04T14:45:49.288845491Z', status: 'completed', updated: d'2027-01-04T14:45:49.329300434Z' }, { app: 'shop', args: { name: 'failing' }, claim: 'c0myhe6f6xv7sg03lvr0000.4', created: d'2027-01-04T14:45:49.271471452Z', error_message: 'out of stock', errors: [{ at: d'2027-01-04T14:45:49.329300434Z', attempt: 1, message: 'out of stock', name: 'Error', stack: 'Error: out of stock' }], failures: 1, id: command:c0myhe6fjgef45q4v9y000e, name: 'failing', rev: 2, self: command:c0myhe6fjgef45q4v9y000e, started: d'2027-01-04T14:45:49.288845491Z', status: 'failed', updated: d'2027-01-04T14:45:49.329300434Z' }, { app: 'shop', args: { name: 'paused' }, created: d'2027-01-04T14:45:49.287040577Z', error_message: 'It was canceled.', id: command:c0myhe6fjgef45q4v9y000j, name: 'paused', rev: 1, self: command:c0myhe6fjgef45q4v9y000j, status: 'canceled', updated: d'2027-01-04T14:45:49.300942831Z' }, { app: 'shop', args: { total: 7 }, claim: 'c0myhe6f6xv7sg03lvr0000.7', created: d'2027-01-04T14:45:49.366558991Z', dependants: [command:c0myhe6fjgef45q4v9y000q], id: command:c0myhe6fjgef45q4v9y000p, name: 'held', rev: 1, self: command:c0myhe6fjgef45q4v9y000p, started: d'2027-01-04T14:45:49.378823296Z', status: 'running', updated: d'2027-01-04T14:45:49.378823296Z' }, { app: 'shop', args: { total: NULL }, created: d'2027-01-04T14:45:49.366558991Z', id: command:c0myhe6fjgef45q4v9y000q, inputs: [{ from: ['total'], parent: 0, to: ['total'] }], name: 'echo', on_success: { app: 'shop', name: 'echo' }, parents: [command:c0myhe6fjgef45q4v9y000p], self: command:c0myhe6fjgef45q4v9y000q, status: 'new', updated: d'2027-01-04T14:45:49.366558991Z', wait_reason: 'blocked' }, { app: 'shop', args: { name: 'flaky' }, claim: 'c0myhe6f6xv7sg03lvr0000.8', created: d'2027-01-04T14:45:49.374486948Z', error_message: 'out of stock', errors: [{ at: d'2027-01-04T14:45:49.390756405Z', attempt: 1, message: 'out of stock', name: 'Error', stack: 'Error: out of stock' }], failures: 1, id: command:c0myhe6fjgef45q4v9y000x, name: 'flaky', rev: 2, run_at: d'2027-01-04T14:45:52.390756405Z', self: command:c0myhe6fjgef45q4v9y000x, started: d'2027-01-04T14:45:49.385088749Z', status: 'new', updated: d'2027-01-04T14:45:49.390756405Z', wait_reason: 'backoff' }, { app: 'shop', args: { name: 'sleeping' }, claim: 'c0myhe6f6xv7sg03lvr0000.9', created: d'2027-01-04T14:45:49.383636389Z', has_parts: true, id: command:c0myhe6fjgef45q4v9y0012, name: 'sleeping', rev: 3, run_at: d'2027-01-04T14:45:52.462361086Z', self: command:c0myhe6fjgef45q4v9y0012, started: d'2027-01-04T14:45:49.404082894Z', status: 'new', stream_start: d'2027-01-04T14:45:49.404Z', updated: d'2027-01-04T14:45:49.462361086Z', wait_reason: 'snoozed' }, { app: 'shop', args: { name: 'echo' }, created: d'2027-01-04T14:45:49.391997037Z', id: command:c0myhe6fjgef45q4v9y0017, name: 'echo', run_at: d'2027-01-04T14:45:52.391997037Z', self: command:c0myhe6fjgef45q4v9y0017, status: 'new', updated: d'2027-01-04T14:45:49.391997037Z', wait_reason: 'delayed' }, { app: 'shop', args: { n: 0 }, created: d'2027-01-04T14:45:49.400756102Z', id: command:c0myhe6fjgef45q4v9y001a, name: 'paused', priority: 1, self: command:c0myhe6fjgef45q4v9y001a, status: 'new', tenant: 'acme', updated: d'2027-01-04T14:45:49.400756102Z' }, { app: 'shop', args: { n: 1 }, created: d'2027-01-04T14:45:49.400756102Z', id: command:c0myhe6fjgef45q4v9y001b, name: 'paused', priority: 1, self: command:c0myhe6fjgef45q4v9y001b, status: 'new', tenant: 'acme', updated: d'2027-01-04T14:45:49.400756102Z' }, { app: 'shop', args: { n: 2 }, created: d'2027-01-04T14:45:49.400756102Z', id: command:c0myhe6fjgef45q4v9y001c, name: 'paused', priority: 1, self: command:c0myhe6fjgef45q4v9y001c, status: 'new', tenant: 'acme', updated: d'2027-01-04T14:45:49.400756102Z' }, { app: 'shop', args: { n: 3 }, created: d'2027-01-04T14:45:49.400756102Z', id: command:c0myhe6fjgef45q4v9y001d, name: 'paused', priority: 1, self: command:c0myhe6fjgef45q4v9y001d, status: 'new', tenant: 'acme', updated: d'2027-01-04T14:45:49.400756102Z' }, { app: 'shop', args: { n: 4 }, created: d'2027-01-04T14:45:49.400756102Z', id: command:c0myhe6fjgef45q4v9y001e, name: 'paused', priority: 1, self: command:c0myhe6fjgef45q4v9y001e, status: 'new', tenant: 'acme', updated: d'2027-01-04T14:45:49.400756102Z' }, { app: 'shop', args: { n: 5 }, created: d'2027-01-04T14:45:49.400756102Z', id: command:c0myhe6fjgef45q4v9y001f, name: 'paused', priority: 1, self: command:c0myhe6fjgef45q4v9y001f, status: 'new', tenant: 'acme', updated: d'2027-01-04T14:45:49.400756102Z' }, { app: 'shop', args: { n: 6 }, created: d'2027-01-04T14:45:49.400756102Z', id: command:c0myhe6fjgef45q4v9y001g, name: 'paused', priority: 1, self: command:c0myhe6fjgef45q4v9y001g, status: 'new', tenant: 'acme', updated: d'2027-01-04T14:45:49.400756102Z' }, { app: 'shop', args: { n: 7 }, created: d'2027-01-04T14:45:49.400756102Z', id: command:c0myhe6fjgef45q4v9y001h, name: 'paused', priority: 1, self: command:c0myhe6fjgef45q4v9y001h, status: 'new', tenant: 'acme', updated: d'2027-01-04T14:45:49.400756102Z' }, { app: 'shop', args: { n: 8 }, created: d'2027-01-04T14:45:49.400756102Z', id: command:c0myhe6fjgef45q4v9y001i, name: 'paused', priority: 1, self: command:c0myhe6fjgef45q4v9y001i, status: 'new', tenant: 'acme', updated: d'2027-01-04T14:45:49.400756102Z' }, { app: 'shop', args: { n: 9 }, created: d'2027-01-04T14:45:49.400756102Z', id: command:c0myhe6fjgef45q4v9y001j, name: 'paused', priority: 1, self: command:c0myhe6fjgef45q4v9y001j, status: 'new', tenant: 'acme', updated: d'2027-01-04T14:45:49.400756102Z' }, { app: 'shop', args: { n: 10 }, created: d'2027-01-04T14:45:49.400756102Z', id: command:c0myhe6fjgef45q4v9y001k, name: 'paused', priority: 1, self: command:c0myhe6fjgef45q4v9y001k, status: 'new', tenant: 'acme', updated: d'2027-01-04T14:45:49.400756102Z' }, { app: 'shop', args: { n: 11 }, created: d'2027-01-04T14:45:49.400756102Z', id: command:c0myhe6fjgef45q4v9y001l, name: 'paused', priority: 1, self: command:c0myhe6fjgef45q4v9y001l, status: 'new', tenant: 'acme', updated: d'2027-01-04T14:45:49.400756102Z' }, { app: 'shop', args: { n: 12 }, created: d'2027-01-04T14:45:49.400756102Z', id: command:c0myhe6fjgef45q4v9y001m, name: 'paused', priority: 1, self: command:c0myhe6fjgef45q4v9y001m, status: 'new', tenant: 'acme', updated: d'2027-01-04T14:45:49.400756102Z' }, { app: 'shop', args: { n: 13 }, created: d'2027-01-04T14:45:49.400756102Z', id: command:c0myhe6fjgef45q4v9y001n, name: 'paused', priority: 1, self: command:c0myhe6fjgef45q4v9y001n, status: 'new', tenant: 'acme', updated: d'2027-01-04T14:45:49.400756102Z' }, { app: 'shop', args: { n: 14 }, created: d'2027-01-04T14:45:49.400756102Z', id: command:c0myhe6fjgef45q4v9y001o, name: 'paused', priority: 1, self: command:c0myhe6fjgef45q4v9y001o, status: 'new', tenant: 'acme', updated: d'2027-01-04T14:45:49.400756102Z' }, { app: 'shop', args: { n: 15 }, created: d'2027-01-04T14:45:49.400756102Z', id: command:c0myhe6fjgef45q4v9y001p, name: 'paused', priority: 1, self: command:c0myhe6fjgef45q4v9y001p, status: 'new', tenant: 'acme', updated: d'2027-01-04T14:45:49.400756102Z' }, { app: 'shop', args: { n: 16 }, created: d'2027-01-04T14:45:49.400756102Z', id: command:c0myhe6fjgef45q4v9y001q, name: 'paused', priority: 1, self: command:c0myhe6fjgef45q4v9y001q, status: 'new', tenant: 'acme', updated: d'2027-01-04T14:45:49.400756102Z' }, { app: 'shop', args: { n: 17 }, created: d'2027-01-04T14:45:49.400756102Z', id: command:c0myhe6fjgef45q4v9y001r, name: 'paused', priority: 1, self: command:c0myhe6fjgef45q4v9y001r, status: 'new', tenant: 'acme', updated: d'2027-01-04T14:45:49.400756102Z' }, { app: 'shop', args: { n: 18 }, created: d'2027-01-04T14:45:49.400756102Z', id: command:c0myhe6fjgef45q4v9y001s, name: 'paused', priority: 1, self: command:c0myhe6fjgef45q4v9y001s, status: 'new', tenant: 'acme', updated: d'2027-01-04T14:45:49.400756102Z' }, { app: 'shop', args: { n: 19 }, created: d'2027-01-04T14:45:49.400756102Z', id: command:c0myhe6fjgef45q4v9y001t, name: 'paused', priority: 1, self: command:c0myhe6fjgef45q4v9y001t, status: 'new', tenant: 'acme', updated: d'2027-01-04T14:45:49.400756102Z' } ];

-- ------------------------------
-- TABLE: command_access_member_role
-- ------------------------------

DEFINE TABLE command_access_member_role TYPE RELATION IN command_access_tenant_member OUT command_access_role SCHEMAFULL PERMISSIONS NONE;

DEFINE FIELD in ON command_access_member_role TYPE record<command_access_tenant_member> PERMISSIONS FULL;
DEFINE FIELD out ON command_access_member_role TYPE record<command_access_role> PERMISSIONS FULL;



-- ------------------------------
-- TABLE DATA: command_access_member_role
-- ------------------------------

INSERT RELATION [ { id: command_access_member_role:['acme', 'service', 'submitter'], in: command_access_tenant_member:['acme', 'service'], out: command_access_role:submitter } ];

-- ------------------------------
-- TABLE: command_access_migration
-- ------------------------------

DEFINE TABLE command_access_migration TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_access_migration
-- ------------------------------

INSERT [ { applied_at: d'2027-01-04T14:45:49.173657476Z', checksum: '253aab60f9374be1c7f2581634fde486f15d87f7e07c07634093aa2334cc6515', id: command_access_migration:0001_users_in_command_access_user_and_tenants_in_command_access_tenant }, { applied_at: d'2027-01-04T14:45:49.193883316Z', checksum: '3f50f2041279a9965084d689889db259dc5f760bfc90bffd57e9070b425cc4c0', id: command_access_migration:0002_steering_permissions } ];

-- ------------------------------
-- TABLE: command_access_permission
-- ------------------------------

DEFINE TABLE command_access_permission TYPE NORMAL SCHEMAFULL PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_access_permission
-- ------------------------------

INSERT [ { id: command_access_permission:cancel }, { id: command_access_permission:create_watch_tokens }, { id: command_access_permission:manage }, { id: command_access_permission:pause_commands }, { id: command_access_permission:purge_commands }, { id: command_access_permission:read }, { id: command_access_permission:retry }, { id: command_access_permission:send_messages }, { id: command_access_permission:set_limits }, { id: command_access_permission:steer_schedules }, { id: command_access_permission:submit }, { id: command_access_permission:update_commands } ];

-- ------------------------------
-- TABLE: command_access_role
-- ------------------------------

DEFINE TABLE command_access_role TYPE NORMAL SCHEMAFULL PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_access_role
-- ------------------------------

INSERT [ { id: command_access_role:admin }, { id: command_access_role:submitter }, { id: command_access_role:viewer } ];

-- ------------------------------
-- TABLE: command_access_role_permission
-- ------------------------------

DEFINE TABLE command_access_role_permission TYPE RELATION IN command_access_role OUT command_access_permission SCHEMAFULL PERMISSIONS NONE;

DEFINE FIELD in ON command_access_role_permission TYPE record<command_access_role> PERMISSIONS FULL;
DEFINE FIELD out ON command_access_role_permission TYPE record<command_access_permission> PERMISSIONS FULL;



-- ------------------------------
-- TABLE DATA: command_access_role_permission
-- ------------------------------

INSERT RELATION [ { id: command_access_role_permission:['admin', 'cancel'], in: command_access_role:admin, out: command_access_permission:cancel }, { id: command_access_role_permission:['admin', 'create_watch_tokens'], in: command_access_role:admin, out: command_access_permission:create_watch_tokens }, { id: command_access_role_permission:['admin', 'manage'], in: command_access_role:admin, out: command_access_permission:manage }, { id: command_access_role_permission:['admin', 'pause_commands'], in: command_access_role:admin, out: command_access_permission:pause_commands }, { id: command_access_role_permission:['admin', 'purge_commands'], in: command_access_role:admin, out: command_access_permission:purge_commands }, { id: command_access_role_permission:['admin', 'read'], in: command_access_role:admin, out: command_access_permission:read }, { id: command_access_role_permission:['admin', 'retry'], in: command_access_role:admin, out: command_access_permission:retry }, { id: command_access_role_permission:['admin', 'send_messages'], in: command_access_role:admin, out: command_access_permission:send_messages }, { id: command_access_role_permission:['admin', 'set_limits'], in: command_access_role:admin, out: command_access_permission:set_limits }, { id: command_access_role_permission:['admin', 'steer_schedules'], in: command_access_role:admin, out: command_access_permission:steer_schedules }, { id: command_access_role_permission:['admin', 'submit'], in: command_access_role:admin, out: command_access_permission:submit }, { id: command_access_role_permission:['admin', 'update_commands'], in: command_access_role:admin, out: command_access_permission:update_commands }, { id: command_access_role_permission:['submitter', 'read'], in: command_access_role:submitter, out: command_access_permission:read }, { id: command_access_role_permission:['submitter', 'submit'], in: command_access_role:submitter, out: command_access_permission:submit }, { id: command_access_role_permission:['viewer', 'read'], in: command_access_role:viewer, out: command_access_permission:read } ];

-- ------------------------------
-- TABLE: command_access_tenant
-- ------------------------------

DEFINE TABLE command_access_tenant TYPE NORMAL SCHEMAFULL PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_access_tenant
-- ------------------------------

INSERT [ { id: command_access_tenant:acme } ];

-- ------------------------------
-- TABLE: command_access_tenant_member
-- ------------------------------

DEFINE TABLE command_access_tenant_member TYPE RELATION IN command_access_user OUT command_access_tenant SCHEMAFULL PERMISSIONS NONE;

DEFINE FIELD in ON command_access_tenant_member TYPE record<command_access_user> PERMISSIONS FULL;
DEFINE FIELD out ON command_access_tenant_member TYPE record<command_access_tenant> PERMISSIONS FULL;



-- ------------------------------
-- TABLE DATA: command_access_tenant_member
-- ------------------------------

INSERT RELATION [ { id: command_access_tenant_member:['acme', 'service'], in: command_access_user:service, out: command_access_tenant:acme } ];

-- ------------------------------
-- TABLE: command_access_tenant_role
-- ------------------------------

DEFINE TABLE command_access_tenant_role TYPE RELATION IN command_access_tenant OUT command_access_role SCHEMAFULL PERMISSIONS NONE;

DEFINE FIELD in ON command_access_tenant_role TYPE record<command_access_tenant> PERMISSIONS FULL;
DEFINE FIELD out ON command_access_tenant_role TYPE record<command_access_role> PERMISSIONS FULL;



-- ------------------------------
-- TABLE DATA: command_access_tenant_role
-- ------------------------------

INSERT RELATION [ { id: command_access_tenant_role:['acme', 'admin'], in: command_access_tenant:acme, out: command_access_role:admin }, { id: command_access_tenant_role:['acme', 'submitter'], in: command_access_tenant:acme, out: command_access_role:submitter }, { id: command_access_tenant_role:['acme', 'viewer'], in: command_access_tenant:acme, out: command_access_role:viewer } ];

-- ------------------------------
-- TABLE: command_access_token
-- ------------------------------

DEFINE TABLE command_access_token TYPE NORMAL SCHEMAFULL PERMISSIONS NONE;

DEFINE FIELD created ON command_access_token TYPE datetime PERMISSIONS FULL;
DEFINE FIELD expires_at ON command_access_token TYPE none | datetime PERMISSIONS FULL;
DEFINE FIELD hash ON command_access_token TYPE string PERMISSIONS FULL;
DEFINE FIELD tenant ON command_access_token TYPE string PERMISSIONS FULL;
DEFINE FIELD user ON command_access_token TYPE string PERMISSIONS FULL;



-- ------------------------------
-- TABLE DATA: command_access_token
-- ------------------------------

INSERT [ { created: d'2027-01-04T14:45:49.221501975Z', hash: 'c8c7871955b494ab91cc46b15ae14557c115d0c59cab90d25c59f6f5b02d4b64', id: command_access_token:c8c7871955b494ab, tenant: 'acme', user: 'service' } ];

-- ------------------------------
-- TABLE: command_access_user
-- ------------------------------

DEFINE TABLE command_access_user TYPE NORMAL SCHEMAFULL PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_access_user
-- ------------------------------

INSERT [ { id: command_access_user:service } ];

-- ------------------------------
-- TABLE: command_activity
-- ------------------------------

DEFINE TABLE command_activity TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_activity
-- ------------------------------

INSERT [ { id: command_activity:[1799073949346969], steps: [{ app: 'shop', at: 1799073948000, completed: 1, durations: { "66": 1 }, failed: 0, name: 'echo', submitted: 1, tenant: 'acme' }, { app: 'shop', at: 1799073948000, completed: 2, durations: { "43": 1, "76": 1 }, failed: 0, name: 'echo', submitted: 2, tenant: '' }, { app: 'shop', at: 1799073948000, completed: 1, durations: { "85": 1 }, failed: 0, name: 'talking', submitted: 1, tenant: '' }, { app: 'shop', at: 1799073948000, completed: 0, durations: { "67": 1 }, failed: 1, name: 'failing', submitted: 1, tenant: '' }, { app: 'shop', at: 1799073948000, completed: 0, durations: {  }, failed: 0, name: 'paused', submitted: 1, tenant: '' }] } ];

-- ------------------------------
-- TABLE: command_asleep
-- ------------------------------

DEFINE TABLE command_asleep TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_asleep
-- ------------------------------


-- ------------------------------
-- TABLE: command_blocked
-- ------------------------------

DEFINE TABLE command_blocked TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_blocked
-- ------------------------------

INSERT [ { failed: 0, id: command_blocked:[command:c0myhe6fjgef45q4v9y000q], pending: 1, place: { firm: false, line: ['shop', 'echo', '', '', 0], rev: 0 }, rev: 1 } ];

-- ------------------------------
-- TABLE: command_chart
-- ------------------------------

DEFINE TABLE command_chart TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_chart
-- ------------------------------


-- ------------------------------
-- TABLE: command_child
-- ------------------------------

DEFINE TABLE command_child TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_child
-- ------------------------------

INSERT [ { child: command:c0myhe6f6xv7sg03lvr0007, id: command_child:[command:c0myhe6fjgef45q4v9y0009, 'c0myhe6f6xv7sg03lvr0007'] } ];

-- ------------------------------
-- TABLE: command_chunk
-- ------------------------------

DEFINE TABLE command_chunk TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_chunk
-- ------------------------------

INSERT [ { id: command_chunk:[command:c0myhe6fjgef45q4v9y0009, 1799073949288, 0], value: 'a' }, { id: command_chunk:[command:c0myhe6fjgef45q4v9y0009, 1799073949288, 1], value: 'b' } ];

-- ------------------------------
-- TABLE: command_claim
-- ------------------------------

DEFINE TABLE command_claim TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_claim
-- ------------------------------

INSERT [ { claim: 'c0myhe6f6xv7sg03lvr0000.9', id: command_claim:[command_worker:c0myhe6f6xv7sg03lvr0000, 0], ids: [command:c0myhe6fjgef45q4v9y0012], revs: [0], sequence: 9 }, { claim: 'c0myhe6f6xv7sg03lvr0000.7', id: command_claim:[command_worker:c0myhe6f6xv7sg03lvr0000, 1], ids: [command:c0myhe6fjgef45q4v9y000p], revs: [0], sequence: 7 }, { id: command_claim:[command_worker:c0myhe6f6xv7sg03lvr0000, 'permits'], sequence: 6 } ];

-- ------------------------------
-- TABLE: command_count
-- ------------------------------

DEFINE TABLE command_count TYPE ANY SCHEMALESS PERMISSIONS NONE;

DEFINE FIELD format ON command_count VALUE (IF $value != 3 { THROW 'This queue was upgraded by a newer surreal-commands (stored format 3). Upgrade the package to use it.' }) PERMISSIONS FULL;



-- ------------------------------
-- TABLE DATA: command_count
-- ------------------------------

INSERT [ { app: 'shop', at: 1799073949351774, counts: { canceled: 0, completed: 2, failed: 0, new: 0, running: 0 }, id: command_count:['', 'shop', 'echo'], name: 'echo', outcomes: { canceled: 0, completed: 2, failed: 0 }, spells: [[1799073949255143, 1799073949255143], [1799073949288845, 1799073949288845], [1799073949320068, 1799073949329300], [1799073949337103, 1799073949337103]], tenant: '' }, { app: 'shop', at: 1799073949351774, counts: { canceled: 0, completed: 0, failed: 1, new: 0, running: 0 }, id: command_count:['', 'shop', 'failing'], name: 'failing', outcomes: { canceled: 0, completed: 0, failed: 1 }, spells: [[1799073949271471, 1799073949271471], [1799073949288845, 1799073949288845], [1799073949329300, 1799073949329300]], tenant: '' }, { app: 'shop', at: 1799073949351774, counts: { canceled: 1, completed: 0, failed: 0, new: 0, running: 0 }, id: command_count:['', 'shop', 'paused'], name: 'paused', outcomes: { canceled: 1, completed: 0, failed: 0 }, spells: [[1799073949287040, 1799073949287040], [1799073949300942, 1799073949300942]], tenant: '' }, { app: 'shop', at: 1799073949351774, counts: { canceled: 0, completed: 1, failed: 0, new: 0, running: 0 }, id: command_count:['', 'shop', 'talking'], name: 'talking', outcomes: { canceled: 0, completed: 1, failed: 0 }, spells: [[1799073949263303, 1799073949263303], [1799073949288845, 1799073949288845], [1799073949329300, 1799073949329300]], tenant: '' }, { app: 'shop', at: 1799073949351774, counts: { canceled: 0, completed: 1, failed: 0, new: 0, running: 0 }, id: command_count:['acme', 'shop', 'echo'], name: 'echo', outcomes: { canceled: 0, completed: 1, failed: 0 }, spells: [[1799073949241482, 1799073949241482], [1799073949254279, 1799073949254279], [1799073949270037, 1799073949270037]], tenant: 'acme' } ];

-- ------------------------------
-- TABLE: command_cursor
-- ------------------------------

DEFINE TABLE command_cursor TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_cursor
-- ------------------------------

INSERT [ { after: [1799073829337103], id: command_cursor:receipts }, { after: [1], id: command_cursor:totals } ];

-- ------------------------------
-- TABLE: command_definition
-- ------------------------------

DEFINE TABLE command_definition TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_definition
-- ------------------------------

INSERT [ { app: 'shop', defaults: {  }, id: command_definition:['shop', 'asking'], input_schema: '{}', name: 'asking', version: '10c76db5698f', versions: ['10c76db5698f'] }, { app: 'shop', defaults: {  }, id: command_definition:['shop', 'calling'], input_schema: '{}', name: 'calling', version: 'ae1397bd424c', versions: ['ae1397bd424c'] }, { app: 'shop', defaults: {  }, id: command_definition:['shop', 'echo'], input_schema: '{}', name: 'echo', version: '99f21b55d7ac', versions: ['99f21b55d7ac'] }, { app: 'shop', defaults: {  }, id: command_definition:['shop', 'failing'], input_schema: '{}', name: 'failing', version: '315a06c1bcb8', versions: ['315a06c1bcb8'] }, { app: 'shop', defaults: {  }, id: command_definition:['shop', 'flaky'], input_schema: '{}', name: 'flaky', version: '7b2f86bf71ed', versions: ['7b2f86bf71ed'] }, { app: 'shop', concurrency: { keyed: false, limit: 1 }, defaults: {  }, id: command_definition:['shop', 'held'], input_schema: '{}', name: 'held', version: '05daf3491ae4', versions: ['05daf3491ae4'] }, { app: 'shop', defaults: {  }, id: command_definition:['shop', 'napping'], input_schema: '{}', name: 'napping', version: 'ca8902b3209f', versions: ['ca8902b3209f'] }, { app: 'shop', defaults: {  }, id: command_definition:['shop', 'paused'], input_schema: '{}', name: 'paused', version: 'b44948be7501', versions: ['b44948be7501'] }, { app: 'shop', defaults: {  }, id: command_definition:['shop', 'sleeping'], input_schema: '{}', name: 'sleeping', version: 'e2ced20a2c6f', versions: ['e2ced20a2c6f'] }, { app: 'shop', defaults: {  }, id: command_definition:['shop', 'talking'], input_schema: '{}', name: 'talking', version: '28ded9cd0643', versions: ['28ded9cd0643'] } ];

-- ------------------------------
-- TABLE: command_due
-- ------------------------------

DEFINE TABLE command_due TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_due
-- ------------------------------

INSERT [ { id: command_due:[1799073952390756, 'c0myhe6f6xv7sg03lvr000i', 1], is_set: true, tickets: [{ ids: [command:c0myhe6fjgef45q4v9y000x], line: ['shop', 'flaky', '', '', 0], revs: [2] }] }, { id: command_due:[1799073952391997, 'c0myhe6fjgef45q4v9y0019', 1], is_set: true, tickets: [{ ids: [command:c0myhe6fjgef45q4v9y0017], line: ['shop', 'echo', '', '', 0] }] }, { id: command_due:[1799073952462361, 'c0myhe6f6xv7sg03lvr000n', 1], is_set: true, tickets: [{ ids: [command:c0myhe6fjgef45q4v9y0012], line: ['shop', 'sleeping', '', '', 0], revs: [3] }] }, { id: command_due:[4952673949255143, 'c0myhe6fjgef45q4v9y0007', 1], is_set: true, keys: [command_unique:['shop', 'echo', '', 'once']] } ];

-- ------------------------------
-- TABLE: command_event
-- ------------------------------

DEFINE TABLE command_event TYPE ANY SCHEMALESS PERMISSIONS NONE;

DEFINE FIELD format ON command_event VALUE (IF $value != 3 { THROW 'This queue was upgraded by a newer surreal-commands (stored format 3). Upgrade the package to use it.' }) PERMISSIONS FULL;



-- ------------------------------
-- TABLE DATA: command_event
-- ------------------------------

INSERT [ { groups: [{ app: 'shop', ids: [command:c0myhe6fjgef45q4v9y000j], name: 'paused', tenant: '', was: 'new' }], id: command_event:['canceled', 1799073949300942, 'c0myhe6fjgef45q4v9y000o'], kind: 'canceled' }, { groups: [{ app: 'shop', durations: [5.620014999999967f], ids: [command:c0myhe6fjgef45q4v9y0000], name: 'echo', tenant: 'acme', waits: { "75": 1 }, was: 'running' }], id: command_event:['completed', 1799073949270037, 'c0myhe6f6xv7sg03lvr0005'], kind: 'completed' }, { groups: [{ app: 'shop', durations: [13.877206000000115f], ids: [command:c0myhe6fjgef45q4v9y0005], name: 'echo', tenant: '', waits: { "85": 1 }, was: 'running' }, { app: 'shop', durations: [32.67793699999993f], ids: [command:c0myhe6fjgef45q4v9y0009], name: 'talking', tenant: '', waits: { "82": 1 }, was: 'running' }], id: command_event:['completed', 1799073949329300, 'c0myhe6f6xv7sg03lvr000d'], kind: 'completed' }, { groups: [{ app: 'shop', durations: [0.5813419999999496f], ids: [command:c0myhe6f6xv7sg03lvr0007], name: 'echo', tenant: '', waits: { "67": 1 }, was: 'running' }], id: command_event:['completed', 1799073949337103, 'c0myhe6f6xv7sg03lvr000e'], kind: 'completed' }, { groups: [{ app: 'shop', durations: [5.781586999999945f], ids: [command:c0myhe6fjgef45q4v9y000e], name: 'failing', tenant: '', waits: { "78": 1 }, was: 'running' }], id: command_event:['failed', 1799073949329300, 'c0myhe6f6xv7sg03lvr000d'], kind: 'failed' }, { groups: [{ app: 'shop', ids: [command:c0myhe6fjgef45q4v9y0009], name: 'talking', pages: [command_log:[command:c0myhe6fjgef45q4v9y0009, 1799073949288, 0]], tenant: '' }], id: command_event:['logged', 1799073949315229, 'c0myhe6f6xv7sg03lvr0009'], kind: 'logged' }, { groups: [{ app: 'shop', durations: [0.6896049999998013f], ids: [command:c0myhe6fjgef45q4v9y000x], name: 'flaky', tenant: '', was: 'running' }], id: command_event:['new', 1799073949390756, 'c0myhe6f6xv7sg03lvr000h'], kind: 'new' }, { groups: [{ app: 'shop', durations: [10.916877999999997f], ids: [command:c0myhe6fjgef45q4v9y0012], name: 'sleeping', tenant: '', was: 'running' }], id: command_event:['new', 1799073949462361, 'c0myhe6f6xv7sg03lvr000m'], kind: 'new' }, { groups: [{ app: 'shop', ids: [command:c0myhe6fjgef45q4v9y0000], name: 'echo', tenant: 'acme', was: 'new' }], id: command_event:['running', 1799073949254279, 'c0myhe6f6xv7sg03lvr0004'], kind: 'running' }, { groups: [{ app: 'shop', ids: [command:c0myhe6fjgef45q4v9y0005], name: 'echo', tenant: '', was: 'new' }, { app: 'shop', ids: [command:c0myhe6fjgef45q4v9y0009], name: 'talking', tenant: '', was: 'new' }, { app: 'shop', ids: [command:c0myhe6fjgef45q4v9y000e], name: 'failing', tenant: '', was: 'new' }], id: command_event:['running', 1799073949288845, 'c0myhe6f6xv7sg03lvr0006'], kind: 'running' }, { groups: [{ app: 'shop', ids: [command:c0myhe6f6xv7sg03lvr0007], name: 'echo', tenant: '', was: 'new' }], id: command_event:['running', 1799073949326950, 'c0myhe6f6xv7sg03lvr000c'], kind: 'running' }, { groups: [{ app: 'shop', ids: [command:c0myhe6fjgef45q4v9y000p], name: 'held', tenant: '', was: 'new' }], id: command_event:['running', 1799073949378823, 'c0myhe6f6xv7sg03lvr000f'], kind: 'running' }, { groups: [{ app: 'shop', ids: [command:c0myhe6fjgef45q4v9y000x], name: 'flaky', tenant: '', was: 'new' }], id: command_event:['running', 1799073949385088, 'c0myhe6f6xv7sg03lvr000g'], kind: 'running' }, { groups: [{ app: 'shop', ids: [command:c0myhe6fjgef45q4v9y0012], name: 'sleeping', tenant: '', was: 'new' }], id: command_event:['running', 1799073949404082, 'c0myhe6f6xv7sg03lvr000j'], kind: 'running' }, { groups: [{ app: 'shop', ids: [command:c0myhe6fjgef45q4v9y0000], name: 'echo', tenant: 'acme' }], id: command_event:['submitted', 1799073949241482, 'c0myhe6fjgef45q4v9y0003'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0myhe6fjgef45q4v9y0005], name: 'echo', tenant: '' }], id: command_event:['submitted', 1799073949255143, 'c0myhe6fjgef45q4v9y0006'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0myhe6fjgef45q4v9y0009], name: 'talking', tenant: '' }], id: command_event:['submitted', 1799073949263303, 'c0myhe6fjgef45q4v9y000c'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0myhe6fjgef45q4v9y000e], name: 'failing', tenant: '' }], id: command_event:['submitted', 1799073949271471, 'c0myhe6fjgef45q4v9y000h'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0myhe6fjgef45q4v9y000j], name: 'paused', tenant: '' }], id: command_event:['submitted', 1799073949287040, 'c0myhe6fjgef45q4v9y000m'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0myhe6f6xv7sg03lvr0007], name: 'echo', tenant: '' }], id: command_event:['submitted', 1799073949320068, 'c0myhe6f6xv7sg03lvr000a'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0myhe6fjgef45q4v9y000p], name: 'held', tenant: '' }, { app: 'shop', ids: [command:c0myhe6fjgef45q4v9y000q], name: 'echo', tenant: '' }], id: command_event:['submitted', 1799073949366558, 'c0myhe6fjgef45q4v9y000v'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0myhe6fjgef45q4v9y000x], name: 'flaky', tenant: '' }], id: command_event:['submitted', 1799073949374486, 'c0myhe6fjgef45q4v9y0010'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0myhe6fjgef45q4v9y0012], name: 'sleeping', tenant: '' }], id: command_event:['submitted', 1799073949383636, 'c0myhe6fjgef45q4v9y0015'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0myhe6fjgef45q4v9y0017], name: 'echo', tenant: '' }], id: command_event:['submitted', 1799073949391997, 'c0myhe6fjgef45q4v9y0018'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0myhe6fjgef45q4v9y001a, command:c0myhe6fjgef45q4v9y001b, command:c0myhe6fjgef45q4v9y001c, command:c0myhe6fjgef45q4v9y001d, command:c0myhe6fjgef45q4v9y001e, command:c0myhe6fjgef45q4v9y001f, command:c0myhe6fjgef45q4v9y001g, command:c0myhe6fjgef45q4v9y001h, command:c0myhe6fjgef45q4v9y001i, command:c0myhe6fjgef45q4v9y001j, command:c0myhe6fjgef45q4v9y001k, command:c0myhe6fjgef45q4v9y001l, command:c0myhe6fjgef45q4v9y001m, command:c0myhe6fjgef45q4v9y001n, command:c0myhe6fjgef45q4v9y001o, command:c0myhe6fjgef45q4v9y001p, command:c0myhe6fjgef45q4v9y001q, command:c0myhe6fjgef45q4v9y001r, command:c0myhe6fjgef45q4v9y001s, command:c0myhe6fjgef45q4v9y001t], name: 'paused', tenant: 'acme' }], id: command_event:['submitted', 1799073949400756, 'c0myhe6fjgef45q4v9y001u'], kind: 'submitted' } ];

-- ------------------------------
-- TABLE: command_inbox
-- ------------------------------

DEFINE TABLE command_inbox TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_inbox
-- ------------------------------


-- ------------------------------
-- TABLE: command_limit
-- ------------------------------

DEFINE TABLE command_limit TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_limit
-- ------------------------------

INSERT [ { holders: [{ count: 1, worker: command_worker:c0myhe6f6xv7sg03lvr0000 }], id: command_limit:['shop', 'held', ''] } ];

-- ------------------------------
-- TABLE: command_log
-- ------------------------------

DEFINE TABLE command_log TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_log
-- ------------------------------

INSERT [ { at: d'2027-01-04T14:45:49.315229362Z', attempt: 1, capped: false, id: command_log:[command:c0myhe6fjgef45q4v9y0009, 1799073949288, 0], lines: [{ age: 16, level: 'info', message: 'hello', place: '0' }] } ];

-- ------------------------------
-- TABLE: command_mail
-- ------------------------------

DEFINE TABLE command_mail TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_mail
-- ------------------------------


-- ------------------------------
-- TABLE: command_migration
-- ------------------------------

DEFINE TABLE command_migration TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_migration
-- ------------------------------

INSERT [ { applied_at: d'2027-01-04T14:45:47.699129345Z', checksum: '8a7a0f36228b88dc8124b2347f716aaac3574e6f974a9e3fc35d87f419693e57', id: command_migration:0001_tables }, { applied_at: d'2027-01-04T14:45:47.699256156Z', checksum: 'e590664de12602ab411b59d421ca5e0f79d5f0fa6b4717450c1309619b0c1a4f', id: command_migration:0002_takeover }, { applied_at: d'2027-01-04T14:45:47.699279971Z', checksum: '121bba942a9a20cce1300d386718deb720296933a79048ffc1ae8c3206804bbd', id: command_migration:0003_inbox }, { applied_at: d'2027-01-04T14:45:47.699297958Z', checksum: '1b673f62521213091e82c16f0c3a54b589b0ca0e6487aa23f888706d7de7a046', id: command_migration:0004_intake }, { applied_at: d'2027-01-04T14:45:47.699358219Z', checksum: '54af3f5f0b4b341203afec74e17271dac68cac2a6ab64529616abefae39e23ab', id: command_migration:0005_format_check }, { applied_at: d'2027-01-04T14:45:47.699375885Z', checksum: 'e5178b06d13e5bf8b9c3a17ce25d39f19f1c32217bfccf4431f84bbc4969e65c', id: command_migration:0006_one_shape }, { applied_at: d'2027-01-04T14:45:47.720286567Z', checksum: 'f16858911a241ee7b44fcf959a57a19b786440fff413e179fde2e5747abc00f2', id: command_migration:0007_intake } ];

-- ------------------------------
-- TABLE: command_order
-- ------------------------------

DEFINE TABLE command_order TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_order
-- ------------------------------


-- ------------------------------
-- TABLE: command_override
-- ------------------------------

DEFINE TABLE command_override TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_override
-- ------------------------------


-- ------------------------------
-- TABLE: command_pause
-- ------------------------------

DEFINE TABLE command_pause TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_pause
-- ------------------------------

INSERT [ { app: 'shop', id: command_pause:['shop', 'paused'], name: 'paused', since: d'2027-01-04T14:45:47.722334160Z' } ];

-- ------------------------------
-- TABLE: command_rate
-- ------------------------------

DEFINE TABLE command_rate TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_rate
-- ------------------------------


-- ------------------------------
-- TABLE: command_ready
-- ------------------------------

DEFINE TABLE command_ready TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_ready
-- ------------------------------

INSERT [ { id: command_ready:['shop', 'paused', '', '', 0, 1799073949287040, 'c0myhe6fjgef45q4v9y000n'], ids: [command:c0myhe6fjgef45q4v9y000j], size: 1 }, { id: command_ready:['shop', 'paused', 'acme', '', -1, 1799073949400756, 'c0myhe6fjgef45q4v9y001v'], ids: [command:c0myhe6fjgef45q4v9y001a, command:c0myhe6fjgef45q4v9y001b, command:c0myhe6fjgef45q4v9y001c, command:c0myhe6fjgef45q4v9y001d, command:c0myhe6fjgef45q4v9y001e, command:c0myhe6fjgef45q4v9y001f, command:c0myhe6fjgef45q4v9y001g, command:c0myhe6fjgef45q4v9y001h, command:c0myhe6fjgef45q4v9y001i, command:c0myhe6fjgef45q4v9y001j, command:c0myhe6fjgef45q4v9y001k, command:c0myhe6fjgef45q4v9y001l, command:c0myhe6fjgef45q4v9y001m, command:c0myhe6fjgef45q4v9y001n, command:c0myhe6fjgef45q4v9y001o, command:c0myhe6fjgef45q4v9y001p, command:c0myhe6fjgef45q4v9y001q, command:c0myhe6fjgef45q4v9y001r, command:c0myhe6fjgef45q4v9y001s, command:c0myhe6fjgef45q4v9y001t], size: 20 } ];

-- ------------------------------
-- TABLE: command_request
-- ------------------------------

DEFINE TABLE command_request TYPE ANY SCHEMALESS PERMISSIONS NONE;

DEFINE FIELD format ON command_request VALUE (IF $value != 3 { THROW 'This queue was upgraded by a newer surreal-commands (stored format 3). Upgrade the package to use it.' }) PERMISSIONS FULL;



-- ------------------------------
-- TABLE DATA: command_request
-- ------------------------------


-- ------------------------------
-- TABLE: command_schedule
-- ------------------------------

DEFINE TABLE command_schedule TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_schedule
-- ------------------------------

INSERT [ { app: 'shop', args: {  }, catch_up: 'latest', cron: '0 3 * * *', declared: false, id: command_schedule:daily, name: 'echo', next_at: d'2027-01-05T02:00:00Z', overlap: true, timezone: 'Europe/Paris' } ];

-- ------------------------------
-- TABLE: command_secret
-- ------------------------------

DEFINE TABLE command_secret TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_secret
-- ------------------------------


-- ------------------------------
-- TABLE: command_signal
-- ------------------------------

DEFINE TABLE command_signal TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_signal
-- ------------------------------

INSERT [ { id: command_signal:controls, version: '01MBGJKSH8TAQXQ5MGGB4X3S7C' }, { id: command_signal:definitions, version: '01MBGJKSEDRATHVT36W3JGFF1F' }, { id: command_signal:schedules, version: '01MBGJKSR1GQMEGK7X3H0853XB' } ];

-- ------------------------------
-- TABLE: command_step
-- ------------------------------

DEFINE TABLE command_step TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_step
-- ------------------------------

INSERT [ { children: [command:c0myhe6f6xv7sg03lvr0007], ended: d'2027-01-04T14:45:49.300Z', id: command_step:[command:c0myhe6fjgef45q4v9y0009, 1], key: '["b4IWKBLMBNoYNNlNan5dAE","",0,"submit"]', kind: 'submit', name: 'shop.echo', output: { chunks: 2, lines: 1, stream: 1799073949288 }, position: 1, run: d'2027-01-04T14:45:49.288Z', started: d'2027-01-04T14:45:49.295Z' }, { ended: d'2027-01-04T14:45:49.405Z', id: command_step:[command:c0myhe6fjgef45q4v9y0012, 1], kind: 'step', name: 'first', position: 1, run: d'2027-01-04T14:45:49.404Z', started: d'2027-01-04T14:45:49.405Z', value: '[{"isFirstLife":1},true]' }, { after: 1, id: command_step:[command:c0myhe6fjgef45q4v9y0012, 2], kind: 'sleep', name: 'nap', position: 2, run: d'2027-01-04T14:45:49.404Z', started: d'2027-01-04T14:45:49.411Z', wake_at: d'2027-01-04T14:45:52.416000640Z' } ];

-- ------------------------------
-- TABLE: command_tag
-- ------------------------------

DEFINE TABLE command_tag TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_tag
-- ------------------------------


-- ------------------------------
-- TABLE: command_tenant
-- ------------------------------

DEFINE TABLE command_tenant TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_tenant
-- ------------------------------

INSERT [ { concurrency: 3, id: command_tenant:acme, weight: 2 } ];

-- ------------------------------
-- TABLE: command_trigger
-- ------------------------------

DEFINE TABLE command_trigger TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_trigger
-- ------------------------------


-- ------------------------------
-- TABLE: command_unfolded
-- ------------------------------

DEFINE TABLE command_unfolded TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_unfolded
-- ------------------------------

INSERT [ { id: command_unfolded:[1799073949366558, 'c0myhe6fjgef45q4v9y000v'], kinds: ['submitted'] }, { id: command_unfolded:[1799073949374486, 'c0myhe6fjgef45q4v9y0010'], kinds: ['submitted'] }, { id: command_unfolded:[1799073949378823, 'c0myhe6f6xv7sg03lvr000f'], kinds: ['running'] }, { id: command_unfolded:[1799073949383636, 'c0myhe6fjgef45q4v9y0015'], kinds: ['submitted'] }, { id: command_unfolded:[1799073949385088, 'c0myhe6f6xv7sg03lvr000g'], kinds: ['running'] }, { id: command_unfolded:[1799073949390756, 'c0myhe6f6xv7sg03lvr000h'], kinds: ['new'] }, { id: command_unfolded:[1799073949391997, 'c0myhe6fjgef45q4v9y0018'], kinds: ['submitted'] }, { id: command_unfolded:[1799073949400756, 'c0myhe6fjgef45q4v9y001u'], kinds: ['submitted'] }, { id: command_unfolded:[1799073949404082, 'c0myhe6f6xv7sg03lvr000j'], kinds: ['running'] }, { id: command_unfolded:[1799073949462361, 'c0myhe6f6xv7sg03lvr000m'], kinds: ['new'] } ];

-- ------------------------------
-- TABLE: command_unique
-- ------------------------------

DEFINE TABLE command_unique TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_unique
-- ------------------------------

INSERT [ { command: command:c0myhe6fjgef45q4v9y0005, id: command_unique:['shop', 'echo', '', 'once'], rev: 'c0myhe6fjgef45q4v9y0006', until: d'2126-12-11T14:45:49.255143728Z' } ];

-- ------------------------------
-- TABLE: command_worker
-- ------------------------------

DEFINE TABLE command_worker TYPE ANY SCHEMALESS PERMISSIONS NONE;



DEFINE EVENT command_outdated ON command_worker WHEN $after.beat_at AND $after.format != 3 THEN { THROW 'This queue was upgraded by a newer surreal-commands (stored format 3). Upgrade the package to use it.' };

-- ------------------------------
-- TABLE DATA: command_worker
-- ------------------------------

INSERT [ { beat_at: d'2027-01-04T14:45:49.324350616Z', commands: [{ app: 'shop', declares: [], name: 'napping', version: 'ca8902b3209f' }, { app: 'shop', declares: [], name: 'calling', version: 'ae1397bd424c' }, { app: 'shop', declares: [], name: 'asking', version: '10c76db5698f' }, { app: 'shop', declares: [], name: 'echo', version: '99f21b55d7ac' }, { app: 'shop', declares: [], name: 'paused', version: 'b44948be7501' }, { app: 'shop', declares: [], name: 'failing', version: '315a06c1bcb8' }, { app: 'shop', declares: [], name: 'flaky', version: '7b2f86bf71ed' }, { app: 'shop', declares: [], name: 'held', version: '05daf3491ae4' }, { app: 'shop', declares: [], name: 'sleeping', version: 'e2ced20a2c6f' }, { app: 'shop', declares: [], name: 'talking', version: '28ded9cd0643' }], dead_after: 1000, format: 3, host: 'vm', id: command_worker:c0myhe6f6xv7sg03lvr0000, max_tasks: 5, pid: 5983, running: 1, started: d'2027-01-04T14:45:48.782116042Z' } ];

