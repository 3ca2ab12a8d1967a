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

INSERT [ { app: 'shop', args: { child: true }, claim: 'c0myej5592vlj9w7fkl0000.7', created: d'2027-01-02T14:41:29.222395518Z', error_message: '', id: command:c0myej5592vlj9w7fkl0009, name: 'echo', result: { child: true }, rev: 2, self: command:c0myej5592vlj9w7fkl0009, started: d'2027-01-02T14:41:29.237101151Z', status: 'completed', submitted_by: command:c0myej55jto0ehv86bj0009, updated: d'2027-01-02T14:41:29.248461716Z' }, { app: 'shop', args: { at: d'1970-01-01T00:00:00Z', owner: user:ada, price: 1.1dec, text: 'grüß' }, claim: 'c0myej5592vlj9w7fkl0000.2', created: d'2027-01-02T14:41:29.186345229Z', error_message: '', id: command:c0myej55jto0ehv86bj0000, name: 'echo', result: { at: d'1970-01-01T00:00:00Z', owner: user:ada, price: 1.1dec, text: 'grüß' }, rev: 2, self: command:c0myej55jto0ehv86bj0000, started: d'2027-01-02T14:41:29.195318173Z', status: 'completed', tenant: 'acme', updated: d'2027-01-02T14:41:29.204097517Z' }, { app: 'shop', args: { name: 'echo' }, claim: 'c0myej5592vlj9w7fkl0000.4', created: d'2027-01-02T14:41:29.195851107Z', error_message: '', id: command:c0myej55jto0ehv86bj0005, name: 'echo', result: { name: 'echo' }, rev: 2, self: command:c0myej55jto0ehv86bj0005, started: d'2027-01-02T14:41:29.206815541Z', status: 'completed', unique: command_unique:['shop', 'echo', '', 'once'], updated: d'2027-01-02T14:41:29.209891779Z' }, { app: 'shop', args: { name: 'talking' }, claim: 'c0myej5592vlj9w7fkl0000.5', created: d'2027-01-02T14:41:29.208477260Z', error_message: '', has_parts: true, id: command:c0myej55jto0ehv86bj0009, name: 'talking', result: { child: 'command:c0myej5592vlj9w7fkl0009' }, rev: 3, self: command:c0myej55jto0ehv86bj0009, started: d'2027-01-02T14:41:29.211452927Z', status: 'completed', updated: d'2027-01-02T14:41:29.248461716Z' }, { app: 'shop', args: { name: 'failing' }, claim: 'c0myej5592vlj9w7fkl0000.6', created: d'2027-01-02T14:41:29.214129199Z', error_message: 'out of stock', errors: [{ at: d'2027-01-02T14:41:29.232437205Z', attempt: 1, message: 'out of stock', name: 'Error', stack: 'Error: out of stock' }], failures: 1, id: command:c0myej55jto0ehv86bj000e, name: 'failing', rev: 2, self: command:c0myej55jto0ehv86bj000e, started: d'2027-01-02T14:41:29.224730771Z', status: 'failed', updated: d'2027-01-02T14:41:29.232437205Z' }, { app: 'shop', args: { name: 'paused' }, created: d'2027-01-02T14:41:29.226866527Z', error_message: 'It was canceled.', id: command:c0myej55jto0ehv86bj000j, name: 'paused', rev: 1, self: command:c0myej55jto0ehv86bj000j, status: 'canceled', updated: d'2027-01-02T14:41:29.244923969Z' }, { app: 'shop', args: { total: 7 }, claim: 'c0myej5592vlj9w7fkl0000.9', created: d'2027-01-02T14:41:29.272710983Z', dependants: [command:c0myej55jto0ehv86bj000q], id: command:c0myej55jto0ehv86bj000p, name: 'held', rev: 1, self: command:c0myej55jto0ehv86bj000p, started: d'2027-01-02T14:41:29.278812604Z', status: 'running', updated: d'2027-01-02T14:41:29.278812604Z' }, { app: 'shop', args: { total: NULL }, created: d'2027-01-02T14:41:29.272710983Z', id: command:c0myej55jto0ehv86bj000q, inputs: [{ from: ['total'], parent: 0, to: ['total'] }], name: 'echo', on_success: { app: 'shop', name: 'echo' }, parents: [command:c0myej55jto0ehv86bj000p], self: command:c0myej55jto0ehv86bj000q, status: 'new', updated: d'2027-01-02T14:41:29.272710983Z', wait_reason: 'blocked' }, { app: 'shop', args: { name: 'flaky' }, claim: 'c0myej5592vlj9w7fkl0000.10', created: d'2027-01-02T14:41:29.279447140Z', error_message: 'out of stock', errors: [{ at: d'2027-01-02T14:41:29.290206908Z', attempt: 1, message: 'out of stock', name: 'Error', stack: 'Error: out of stock' }], failures: 1, id: command:c0myej55jto0ehv86bj000x, name: 'flaky', rev: 2, run_at: d'2027-01-02T14:41:32.290206908Z', self: command:c0myej55jto0ehv86bj000x, started: d'2027-01-02T14:41:29.286305690Z', status: 'new', updated: d'2027-01-02T14:41:29.290206908Z', wait_reason: 'backoff' }, { app: 'shop', args: { name: 'sleeping' }, claim: 'c0myej5592vlj9w7fkl0000.11', created: d'2027-01-02T14:41:29.291011939Z', has_parts: true, id: command:c0myej55jto0ehv86bj0012, name: 'sleeping', rev: 3, run_at: d'2027-01-02T14:41:32.312042256Z', self: command:c0myej55jto0ehv86bj0012, started: d'2027-01-02T14:41:29.294890614Z', status: 'new', updated: d'2027-01-02T14:41:29.312421071Z', wait_reason: 'snoozed' }, { app: 'shop', args: { name: 'echo' }, created: d'2027-01-02T14:41:29.294050211Z', id: command:c0myej55jto0ehv86bj0017, name: 'echo', run_at: d'2027-01-02T14:41:32.294050211Z', self: command:c0myej55jto0ehv86bj0017, status: 'new', updated: d'2027-01-02T14:41:29.294050211Z', wait_reason: 'delayed' }, { app: 'shop', args: { n: 0 }, created: d'2027-01-02T14:41:29.301273714Z', id: command:c0myej55jto0ehv86bj001a, name: 'paused', priority: 1, self: command:c0myej55jto0ehv86bj001a, status: 'new', tenant: 'acme', updated: d'2027-01-02T14:41:29.301273714Z' }, { app: 'shop', args: { n: 1 }, created: d'2027-01-02T14:41:29.301273714Z', id: command:c0myej55jto0ehv86bj001b, name: 'paused', priority: 1, self: command:c0myej55jto0ehv86bj001b, status: 'new', tenant: 'acme', updated: d'2027-01-02T14:41:29.301273714Z' }, { app: 'shop', args: { n: 2 }, created: d'2027-01-02T14:41:29.301273714Z', id: command:c0myej55jto0ehv86bj001c, name: 'paused', priority: 1, self: command:c0myej55jto0ehv86bj001c, status: 'new', tenant: 'acme', updated: d'2027-01-02T14:41:29.301273714Z' }, { app: 'shop', args: { n: 3 }, created: d'2027-01-02T14:41:29.301273714Z', id: command:c0myej55jto0ehv86bj001d, name: 'paused', priority: 1, self: command:c0myej55jto0ehv86bj001d, status: 'new', tenant: 'acme', updated: d'2027-01-02T14:41:29.301273714Z' }, { app: 'shop', args: { n: 4 }, created: d'2027-01-02T14:41:29.301273714Z', id: command:c0myej55jto0ehv86bj001e, name: 'paused', priority: 1, self: command:c0myej55jto0ehv86bj001e, status: 'new', tenant: 'acme', updated: d'2027-01-02T14:41:29.301273714Z' }, { app: 'shop', args: { n: 5 }, created: d'2027-01-02T14:41:29.301273714Z', id: command:c0myej55jto0ehv86bj001f, name: 'paused', priority: 1, self: command:c0myej55jto0ehv86bj001f, status: 'new', tenant: 'acme', updated: d'2027-01-02T14:41:29.301273714Z' }, { app: 'shop', args: { n: 6 }, created: d'2027-01-02T14:41:29.301273714Z', id: command:c0myej55jto0ehv86bj001g, name: 'paused', priority: 1, self: command:c0myej55jto0ehv86bj001g, status: 'new', tenant: 'acme', updated: d'2027-01-02T14:41:29.301273714Z' }, { app: 'shop', args: { n: 7 }, created: d'2027-01-02T14:41:29.301273714Z', id: command:c0myej55jto0ehv86bj001h, name: 'paused', priority: 1, self: command:c0myej55jto0ehv86bj001h, status: 'new', tenant: 'acme', updated: d'2027-01-02T14:41:29.301273714Z' }, { app: 'shop', args: { n: 8 }, created: d'2027-01-02T14:41:29.301273714Z', id: command:c0myej55jto0ehv86bj001i, name: 'paused', priority: 1, self: command:c0myej55jto0ehv86bj001i, status: 'new', tenant: 'acme', updated: d'2027-01-02T14:41:29.301273714Z' }, { app: 'shop', args: { n: 9 }, created: d'2027-01-02T14:41:29.301273714Z', id: command:c0myej55jto0ehv86bj001j, name: 'paused', priority: 1, self: command:c0myej55jto0ehv86bj001j, status: 'new', tenant: 'acme', updated: d'2027-01-02T14:41:29.301273714Z' }, { app: 'shop', args: { n: 10 }, created: d'2027-01-02T14:41:29.301273714Z', id: command:c0myej55jto0ehv86bj001k, name: 'paused', priority: 1, self: command:c0myej55jto0ehv86bj001k, status: 'new', tenant: 'acme', updated: d'2027-01-02T14:41:29.301273714Z' }, { app: 'shop', args: { n: 11 }, created: d'2027-01-02T14:41:29.301273714Z', id: command:c0myej55jto0ehv86bj001l, name: 'paused', priority: 1, self: command:c0myej55jto0ehv86bj001l, status: 'new', tenant: 'acme', updated: d'2027-01-02T14:41:29.301273714Z' }, { app: 'shop', args: { n: 12 }, created: d'2027-01-02T14:41:29.301273714Z', id: command:c0myej55jto0ehv86bj001m, name: 'paused', priority: 1, self: command:c0myej55jto0ehv86bj001m, status: 'new', tenant: 'acme', updated: d'2027-01-02T14:41:29.301273714Z' }, { app: 'shop', args: { n: 13 }, created: d'2027-01-02T14:41:29.301273714Z', id: command:c0myej55jto0ehv86bj001n, name: 'paused', priority: 1, self: command:c0myej55jto0ehv86bj001n, status: 'new', tenant: 'acme', updated: d'2027-01-02T14:41:29.301273714Z' }, { app: 'shop', args: { n: 14 }, created: d'2027-01-02T14:41:29.301273714Z', id: command:c0myej55jto0ehv86bj001o, name: 'paused', priority: 1, self: command:c0myej55jto0ehv86bj001o, status: 'new', tenant: 'acme', updated: d'2027-01-02T14:41:29.301273714Z' }, { app: 'shop', args: { n: 15 }, created: d'2027-01-02T14:41:29.301273714Z', id: command:c0myej55jto0ehv86bj001p, name: 'paused', priority: 1, self: command:c0myej55jto0ehv86bj001p, status: 'new', tenant: 'acme', updated: d'2027-01-02T14:41:29.301273714Z' }, { app: 'shop', args: { n: 16 }, created: d'2027-01-02T14:41:29.301273714Z', id: command:c0myej55jto0ehv86bj001q, name: 'paused', priority: 1, self: command:c0myej55jto0ehv86bj001q, status: 'new', tenant: 'acme', updated: d'2027-01-02T14:41:29.301273714Z' }, { app: 'shop', args: { n: 17 }, created: d'2027-01-02T14:41:29.301273714Z', id: command:c0myej55jto0ehv86bj001r, name: 'paused', priority: 1, self: command:c0myej55jto0ehv86bj001r, status: 'new', tenant: 'acme', updated: d'2027-01-02T14:41:29.301273714Z' }, { app: 'shop', args: { n: 18 }, created: d'2027-01-02T14:41:29.301273714Z', id: command:c0myej55jto0ehv86bj001s, name: 'paused', priority: 1, self: command:c0myej55jto0ehv86bj001s, status: 'new', tenant: 'acme', updated: d'2027-01-02T14:41:29.301273714Z' }, { app: 'shop', args: { n: 19 }, created: d'2027-01-02T14:41:29.301273714Z', id: command:c0myej55jto0ehv86bj001t, name: 'paused', priority: 1, self: command:c0myej55jto0ehv86bj001t, status: 'new', tenant: 'acme', updated: d'2027-01-02T14:41:29.301273714Z' } ];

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

INSERT [ { applied_at: d'2027-01-02T14:41:29.153273383Z', checksum: '253aab60f9374be1c7f2581634fde486f15d87f7e07c07634093aa2334cc6515', id: command_access_migration:0001_users_in_command_access_user_and_tenants_in_command_access_tenant }, { applied_at: d'2027-01-02T14:41:29.159276807Z', checksum: '3f50f2041279a9965084d689889db259dc5f760bfc90bffd57e9070b425cc4c0', id: command_access_migration:0002_steering_permissions } ];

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

INSERT [ { created: d'2027-01-02T14:41:29.173544067Z', hash: '9dcffdde3f33a2e48eb9cd42bac14260b87a1abad0b7cbb8b0e79f79b6d78672', id: command_access_token:9dcffdde3f33a2e4, tenant: 'acme', user: 'service' } ];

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

INSERT [ { id: command_activity:[1798900889261542], steps: [{ app: 'shop', at: 1798900888000, completed: 1, durations: { "47": 1 }, failed: 0, name: 'echo', submitted: 1, tenant: 'acme' }, { app: 'shop', at: 1798900888000, completed: 2, durations: { "23": 1, "28": 1 }, failed: 0, name: 'echo', submitted: 2, tenant: '' }, { app: 'shop', at: 1798900888000, completed: 1, durations: { "83": 1 }, failed: 0, name: 'talking', submitted: 1, tenant: '' }, { app: 'shop', at: 1798900888000, completed: 0, durations: { "53": 1 }, failed: 1, name: 'failing', submitted: 1, tenant: '' }, { app: 'shop', at: 1798900888000, completed: 0, durations: {  }, failed: 0, name: 'paused', submitted: 1, tenant: '' }] } ];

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

INSERT [ { failed: 0, id: command_blocked:[command:c0myej55jto0ehv86bj000q], pending: 1, place: { firm: false, line: ['shop', 'echo', '', '', 0], rev: 0 }, rev: 1 } ];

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

INSERT [ { child: command:c0myej5592vlj9w7fkl0009, id: command_child:[command:c0myej55jto0ehv86bj0009, 'c0myej5592vlj9w7fkl0009'] } ];

-- ------------------------------
-- TABLE: command_chunk
-- ------------------------------

DEFINE TABLE command_chunk TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_chunk
-- ------------------------------

INSERT [ { id: command_chunk:[command:c0myej55jto0ehv86bj0009, 1798900889211, 0], value: 'a' }, { id: command_chunk:[command:c0myej55jto0ehv86bj0009, 1798900889211, 1], value: 'b' } ];

-- ------------------------------
-- TABLE: command_claim
-- ------------------------------

DEFINE TABLE command_claim TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_claim
-- ------------------------------

INSERT [ { claim: 'c0myej5592vlj9w7fkl0000.6', id: command_claim:[command_worker:c0myej5592vlj9w7fkl0000, 0], ids: [command:c0myej55jto0ehv86bj000e], revs: [0], sequence: 6 }, { claim: 'c0myej5592vlj9w7fkl0000.9', id: command_claim:[command_worker:c0myej5592vlj9w7fkl0000, 1], ids: [command:c0myej55jto0ehv86bj000p], revs: [0], sequence: 9 }, { claim: 'c0myej5592vlj9w7fkl0000.11', id: command_claim:[command_worker:c0myej5592vlj9w7fkl0000, 2], ids: [command:c0myej55jto0ehv86bj0012], revs: [0], sequence: 11 }, { id: command_claim:[command_worker:c0myej5592vlj9w7fkl0000, 'permits'], sequence: 8 } ];

-- ------------------------------
-- TABLE: command_count
-- ------------------------------

DEFINE TABLE command_count TYPE ANY SCHEMALESS PERMISSIONS NONE;

DEFINE FIELD format ON command_count VALUE (IF $value != 3 { THROW 'This queue was upgraded by a newer surreal-commands (stored format 3). Upgrade the package to use it.' }) PERMISSIONS FULL;



-- ------------------------------
-- TABLE DATA: command_count
-- ------------------------------

INSERT [ { app: 'shop', at: 1798900889264431, counts: { canceled: 0, completed: 2, failed: 0, new: 0, running: 0 }, id: command_count:['', 'shop', 'echo'], name: 'echo', outcomes: { canceled: 0, completed: 2, failed: 0 }, spells: [[1798900889195851, 1798900889209891], [1798900889222395, 1798900889222395], [1798900889237101, 1798900889237101], [1798900889248461, 1798900889248461]], tenant: '' }, { app: 'shop', at: 1798900889264431, counts: { canceled: 0, completed: 0, failed: 1, new: 0, running: 0 }, id: command_count:['', 'shop', 'failing'], name: 'failing', outcomes: { canceled: 0, completed: 0, failed: 1 }, spells: [[1798900889214129, 1798900889214129], [1798900889224730, 1798900889224730], [1798900889232437, 1798900889232437]], tenant: '' }, { app: 'shop', at: 1798900889264431, counts: { canceled: 1, completed: 0, failed: 0, new: 0, running: 0 }, id: command_count:['', 'shop', 'paused'], name: 'paused', outcomes: { canceled: 1, completed: 0, failed: 0 }, spells: [[1798900889226866, 1798900889226866], [1798900889244923, 1798900889244923]], tenant: '' }, { app: 'shop', at: 1798900889264431, counts: { canceled: 0, completed: 1, failed: 0, new: 0, running: 0 }, id: command_count:['', 'shop', 'talking'], name: 'talking', outcomes: { canceled: 0, completed: 1, failed: 0 }, spells: [[1798900889208477, 1798900889208477], [1798900889211452, 1798900889211452], [1798900889248461, 1798900889248461]], tenant: '' }, { app: 'shop', at: 1798900889264431, counts: { canceled: 0, completed: 1, failed: 0, new: 0, running: 0 }, id: command_count:['acme', 'shop', 'echo'], name: 'echo', outcomes: { canceled: 0, completed: 1, failed: 0 }, spells: [[1798900889186345, 1798900889186345], [1798900889195318, 1798900889195318], [1798900889204097, 1798900889204097]], tenant: 'acme' } ];

-- ------------------------------
-- TABLE: command_cursor
-- ------------------------------

DEFINE TABLE command_cursor TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_cursor
-- ------------------------------

INSERT [ { after: [1798900769248461], id: command_cursor:receipts }, { after: [1], id: command_cursor:totals } ];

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

INSERT [ { id: command_due:[1798900892290206, 'c0myej5592vlj9w7fkl000l', 1], is_set: true, tickets: [{ ids: [command:c0myej55jto0ehv86bj000x], line: ['shop', 'flaky', '', '', 0], revs: [2] }] }, { id: command_due:[1798900892294050, 'c0myej55jto0ehv86bj0019', 1], is_set: true, tickets: [{ ids: [command:c0myej55jto0ehv86bj0017], line: ['shop', 'echo', '', '', 0] }] }, { id: command_due:[1798900892312043, 'c0myej5592vlj9w7fkl000q', 1], is_set: true, tickets: [{ ids: [command:c0myej55jto0ehv86bj0012], line: ['shop', 'sleeping', '', '', 0], revs: [3] }] }, { id: command_due:[4952500889195851, 'c0myej55jto0ehv86bj0007', 1], is_set: true, keys: [command_unique:['shop', 'echo', '', 'once']] } ];

-- ------------------------------
-- TABLE: command_event
-- ------------------------------

DEFINE TABLE command_event TYPE ANY SCHEMALESS PERMISSIONS NONE;

DEFINE FIELD format ON command_event VALUE (IF $value != 3 { THROW 'This queue was upgraded by a newer surreal-commands (stored format 3). Upgrade the package to use it.' }) PERMISSIONS FULL;



-- ------------------------------
-- TABLE DATA: command_event
-- ------------------------------

INSERT [ { groups: [{ app: 'shop', ids: [command:c0myej55jto0ehv86bj000j], name: 'paused', tenant: '', was: 'new' }], id: command_event:['canceled', 1798900889244923, 'c0myej55jto0ehv86bj000o'], kind: 'canceled' }, { groups: [{ app: 'shop', durations: [0.888054000000011f], ids: [command:c0myej55jto0ehv86bj0000], name: 'echo', tenant: 'acme', waits: { "71": 1 }, was: 'running' }], id: command_event:['completed', 1798900889204097, 'c0myej5592vlj9w7fkl0005'], kind: 'completed' }, { groups: [{ app: 'shop', durations: [0.09151600000018334f], ids: [command:c0myej55jto0ehv86bj0005], name: 'echo', tenant: '', waits: { "73": 1 }, was: 'running' }], id: command_event:['completed', 1798900889209891, 'c0myej5592vlj9w7fkl0007'], kind: 'completed' }, { groups: [{ app: 'shop', durations: [0.14896199999998316f], ids: [command:c0myej5592vlj9w7fkl0009], name: 'echo', tenant: '', waits: { "77": 1 }, was: 'running' }, { app: 'shop', durations: [26.836336000000074f], ids: [command:c0myej55jto0ehv86bj0009], name: 'talking', tenant: '', waits: { "60": 1 }, was: 'running' }], id: command_event:['completed', 1798900889248461, 'c0myej5592vlj9w7fkl000h'], kind: 'completed' }, { groups: [{ app: 'shop', durations: [1.6214580000000751f], ids: [command:c0myej55jto0ehv86bj000e], name: 'failing', tenant: '', waits: { "72": 1 }, was: 'running' }], id: command_event:['failed', 1798900889232437, 'c0myej5592vlj9w7fkl000f'], kind: 'failed' }, { groups: [{ app: 'shop', ids: [command:c0myej55jto0ehv86bj0009], name: 'talking', pages: [command_log:[command:c0myej55jto0ehv86bj0009, 1798900889211, 0]], tenant: '' }], id: command_event:['logged', 1798900889248461, 'c0myej5592vlj9w7fkl000h'], kind: 'logged' }, { groups: [{ app: 'shop', durations: [0.23354799999992792f], ids: [command:c0myej55jto0ehv86bj000x], name: 'flaky', tenant: '', was: 'running' }], id: command_event:['new', 1798900889290206, 'c0myej5592vlj9w7fkl000k'], kind: 'new' }, { groups: [{ app: 'shop', durations: [11.895522000000028f], ids: [command:c0myej55jto0ehv86bj0012], name: 'sleeping', tenant: '', was: 'running' }], id: command_event:['new', 1798900889312421, 'c0myej5592vlj9w7fkl000p'], kind: 'new' }, { groups: [{ app: 'shop', ids: [command:c0myej55jto0ehv86bj0000], name: 'echo', tenant: 'acme', was: 'new' }], id: command_event:['running', 1798900889195318, 'c0myej5592vlj9w7fkl0004'], kind: 'running' }, { groups: [{ app: 'shop', ids: [command:c0myej55jto0ehv86bj0005], name: 'echo', tenant: '', was: 'new' }], id: command_event:['running', 1798900889206815, 'c0myej5592vlj9w7fkl0006'], kind: 'running' }, { groups: [{ app: 'shop', ids: [command:c0myej55jto0ehv86bj0009], name: 'talking', tenant: '', was: 'new' }], id: command_event:['running', 1798900889211452, 'c0myej5592vlj9w7fkl0008'], kind: 'running' }, { groups: [{ app: 'shop', ids: [command:c0myej55jto0ehv86bj000e], name: 'failing', tenant: '', was: 'new' }], id: command_event:['running', 1798900889224730, 'c0myej5592vlj9w7fkl000d'], kind: 'running' }, { groups: [{ app: 'shop', ids: [command:c0myej5592vlj9w7fkl0009], name: 'echo', tenant: '', was: 'new' }], id: command_event:['running', 1798900889237101, 'c0myej5592vlj9w7fkl000g'], kind: 'running' }, { groups: [{ app: 'shop', ids: [command:c0myej55jto0ehv86bj000p], name: 'held', tenant: '', was: 'new' }], id: command_event:['running', 1798900889278812, 'c0myej5592vlj9w7fkl000i'], kind: 'running' }, { groups: [{ app: 'shop', ids: [command:c0myej55jto0ehv86bj000x], name: 'flaky', tenant: '', was: 'new' }], id: command_event:['running', 1798900889286305, 'c0myej5592vlj9w7fkl000j'], kind: 'running' }, { groups: [{ app: 'shop', ids: [command:c0myej55jto0ehv86bj0012], name: 'sleeping', tenant: '', was: 'new' }], id: command_event:['running', 1798900889294890, 'c0myej5592vlj9w7fkl000m'], kind: 'running' }, { groups: [{ app: 'shop', ids: [command:c0myej55jto0ehv86bj0000], name: 'echo', tenant: 'acme' }], id: command_event:['submitted', 1798900889186345, 'c0myej55jto0ehv86bj0003'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0myej55jto0ehv86bj0005], name: 'echo', tenant: '' }], id: command_event:['submitted', 1798900889195851, 'c0myej55jto0ehv86bj0006'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0myej55jto0ehv86bj0009], name: 'talking', tenant: '' }], id: command_event:['submitted', 1798900889208477, 'c0myej55jto0ehv86bj000c'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0myej55jto0ehv86bj000e], name: 'failing', tenant: '' }], id: command_event:['submitted', 1798900889214129, 'c0myej55jto0ehv86bj000h'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0myej5592vlj9w7fkl0009], name: 'echo', tenant: '' }], id: command_event:['submitted', 1798900889222395, 'c0myej5592vlj9w7fkl000b'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0myej55jto0ehv86bj000j], name: 'paused', tenant: '' }], id: command_event:['submitted', 1798900889226866, 'c0myej55jto0ehv86bj000m'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0myej55jto0ehv86bj000p], name: 'held', tenant: '' }, { app: 'shop', ids: [command:c0myej55jto0ehv86bj000q], name: 'echo', tenant: '' }], id: command_event:['submitted', 1798900889272710, 'c0myej55jto0ehv86bj000v'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0myej55jto0ehv86bj000x], name: 'flaky', tenant: '' }], id: command_event:['submitted', 1798900889279447, 'c0myej55jto0ehv86bj0010'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0myej55jto0ehv86bj0012], name: 'sleeping', tenant: '' }], id: command_event:['submitted', 1798900889291011, 'c0myej55jto0ehv86bj0015'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0myej55jto0ehv86bj0017], name: 'echo', tenant: '' }], id: command_event:['submitted', 1798900889294050, 'c0myej55jto0ehv86bj0018'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0myej55jto0ehv86bj001a, command:c0myej55jto0ehv86bj001b, command:c0myej55jto0ehv86bj001c, command:c0myej55jto0ehv86bj001d, command:c0myej55jto0ehv86bj001e, command:c0myej55jto0ehv86bj001f, command:c0myej55jto0ehv86bj001g, command:c0myej55jto0ehv86bj001h, command:c0myej55jto0ehv86bj001i, command:c0myej55jto0ehv86bj001j, command:c0myej55jto0ehv86bj001k, command:c0myej55jto0ehv86bj001l, command:c0myej55jto0ehv86bj001m, command:c0myej55jto0ehv86bj001n, command:c0myej55jto0ehv86bj001o, command:c0myej55jto0ehv86bj001p, command:c0myej55jto0ehv86bj001q, command:c0myej55jto0ehv86bj001r, command:c0myej55jto0ehv86bj001s, command:c0myej55jto0ehv86bj001t], name: 'paused', tenant: 'acme' }], id: command_event:['submitted', 1798900889301273, 'c0myej55jto0ehv86bj001u'], kind: 'submitted' } ];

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

INSERT [ { holders: [{ count: 1, worker: command_worker:c0myej5592vlj9w7fkl0000 }], id: command_limit:['shop', 'held', ''] } ];

-- ------------------------------
-- TABLE: command_log
-- ------------------------------

DEFINE TABLE command_log TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_log
-- ------------------------------

INSERT [ { at: d'2027-01-02T14:41:29.248461716Z', attempt: 1, capped: false, id: command_log:[command:c0myej55jto0ehv86bj0009, 1798900889211, 0], lines: [{ age: 30, level: 'info', message: 'hello' }] } ];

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

INSERT [ { applied_at: d'2027-01-02T14:41:28.149949057Z', checksum: '8a7a0f36228b88dc8124b2347f716aaac3574e6f974a9e3fc35d87f419693e57', id: command_migration:0001_tables }, { applied_at: d'2027-01-02T14:41:28.150103427Z', checksum: 'e590664de12602ab411b59d421ca5e0f79d5f0fa6b4717450c1309619b0c1a4f', id: command_migration:0002_takeover }, { applied_at: d'2027-01-02T14:41:28.150122596Z', checksum: '121bba942a9a20cce1300d386718deb720296933a79048ffc1ae8c3206804bbd', id: command_migration:0003_inbox }, { applied_at: d'2027-01-02T14:41:28.150137979Z', checksum: '1b673f62521213091e82c16f0c3a54b589b0ca0e6487aa23f888706d7de7a046', id: command_migration:0004_intake }, { applied_at: d'2027-01-02T14:41:28.150192861Z', checksum: '54af3f5f0b4b341203afec74e17271dac68cac2a6ab64529616abefae39e23ab', id: command_migration:0005_format_check }, { applied_at: d'2027-01-02T14:41:28.150212670Z', checksum: 'e5178b06d13e5bf8b9c3a17ce25d39f19f1c32217bfccf4431f84bbc4969e65c', id: command_migration:0006_one_shape }, { applied_at: d'2027-01-02T14:41:28.167042171Z', checksum: 'f16858911a241ee7b44fcf959a57a19b786440fff413e179fde2e5747abc00f2', id: command_migration:0007_intake } ];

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

INSERT [ { app: 'shop', id: command_pause:['shop', 'paused'], name: 'paused', since: d'2027-01-02T14:41:28.168597681Z' } ];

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

INSERT [ { id: command_ready:['shop', 'paused', '', '', 0, 1798900889226866, 'c0myej55jto0ehv86bj000n'], ids: [command:c0myej55jto0ehv86bj000j], size: 1 }, { id: command_ready:['shop', 'paused', 'acme', '', -1, 1798900889301273, 'c0myej55jto0ehv86bj001v'], ids: [command:c0myej55jto0ehv86bj001a, command:c0myej55jto0ehv86bj001b, command:c0myej55jto0ehv86bj001c, command:c0myej55jto0ehv86bj001d, command:c0myej55jto0ehv86bj001e, command:c0myej55jto0ehv86bj001f, command:c0myej55jto0ehv86bj001g, command:c0myej55jto0ehv86bj001h, command:c0myej55jto0ehv86bj001i, command:c0myej55jto0ehv86bj001j, command:c0myej55jto0ehv86bj001k, command:c0myej55jto0ehv86bj001l, command:c0myej55jto0ehv86bj001m, command:c0myej55jto0ehv86bj001n, command:c0myej55jto0ehv86bj001o, command:c0myej55jto0ehv86bj001p, command:c0myej55jto0ehv86bj001q, command:c0myej55jto0ehv86bj001r, command:c0myej55jto0ehv86bj001s, command:c0myej55jto0ehv86bj001t], size: 20 } ];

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

INSERT [ { app: 'shop', args: {  }, catch_up: 'latest', cron: '0 3 * * *', declared: false, id: command_schedule:daily, name: 'echo', next_at: d'2027-01-03T02:00:00Z', overlap: true, timezone: 'Europe/Paris' } ];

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

INSERT [ { id: command_signal:controls, version: '01MBBDJDJP6XQXEWF5WD8WVNKQ' }, { id: command_signal:definitions, version: '01MBBDJDGY1K6VFCH1FXE3ZFVV' }, { id: command_signal:schedules, version: '01MBBDJDQ6GE1RZPHGT22YSDQ7' } ];

-- ------------------------------
-- TABLE: command_step
-- ------------------------------

DEFINE TABLE command_step TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_step
-- ------------------------------

INSERT [ { ended: d'2027-01-02T14:41:29.294Z', id: command_step:[command:c0myej55jto0ehv86bj0012, 'first'], name: 'first', position: 1, started: d'2027-01-02T14:41:29.294Z', value: { isFirstLife: true } }, { id: command_step:[command:c0myej55jto0ehv86bj0012, 'nap'], kind: 'sleep', name: 'nap', position: 2, started: d'2027-01-02T14:41:29.297Z', wake_at: d'2027-01-02T14:41:32.303145246Z' } ];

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

INSERT [ { id: command_unfolded:[1798900889272710, 'c0myej55jto0ehv86bj000v'], kinds: ['submitted'] }, { id: command_unfolded:[1798900889278812, 'c0myej5592vlj9w7fkl000i'], kinds: ['running'] }, { id: command_unfolded:[1798900889279447, 'c0myej55jto0ehv86bj0010'], kinds: ['submitted'] }, { id: command_unfolded:[1798900889286305, 'c0myej5592vlj9w7fkl000j'], kinds: ['running'] }, { id: command_unfolded:[1798900889290206, 'c0myej5592vlj9w7fkl000k'], kinds: ['new'] }, { id: command_unfolded:[1798900889291011, 'c0myej55jto0ehv86bj0015'], kinds: ['submitted'] }, { id: command_unfolded:[1798900889294050, 'c0myej55jto0ehv86bj0018'], kinds: ['submitted'] }, { id: command_unfolded:[1798900889294890, 'c0myej5592vlj9w7fkl000m'], kinds: ['running'] }, { id: command_unfolded:[1798900889301273, 'c0myej55jto0ehv86bj001u'], kinds: ['submitted'] }, { id: command_unfolded:[1798900889312421, 'c0myej5592vlj9w7fkl000p'], kinds: ['new'] } ];

-- ------------------------------
-- TABLE: command_unique
-- ------------------------------

DEFINE TABLE command_unique TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_unique
-- ------------------------------

INSERT [ { command: command:c0myej55jto0ehv86bj0005, id: command_unique:['shop', 'echo', '', 'once'], rev: 'c0myej55jto0ehv86bj0006', until: d'2126-12-09T14:41:29.195851107Z' } ];

-- ------------------------------
-- TABLE: command_worker
-- ------------------------------

DEFINE TABLE command_worker TYPE ANY SCHEMALESS PERMISSIONS NONE;



DEFINE EVENT command_outdated ON command_worker WHEN $after.beat_at AND $after.format != 3 THEN { THROW 'This queue was upgraded by a newer surreal-commands (stored format 3). Upgrade the package to use it.' };

-- ------------------------------
-- TABLE DATA: command_worker
-- ------------------------------

INSERT [ { beat_at: d'2027-01-02T14:41:29.313688170Z', commands: [{ app: 'shop', declares: [], name: 'napping', version: 'ca8902b3209f' }, { app: 'shop', declares: [], name: 'calling', version: 'ae1397bd424c' }, { app: 'shop', declares: [], name: 'asking', version: '10c76db5698f' }, { app: 'shop', declares: [], name: 'echo', version: '99f21b55d7ac' }, { app: 'shop', declares: [], name: 'paused', version: 'b44948be7501' }, { app: 'shop', declares: [], name: 'failing', version: '315a06c1bcb8' }, { app: 'shop', declares: [], name: 'flaky', version: '7b2f86bf71ed' }, { app: 'shop', declares: [], name: 'held', version: '05daf3491ae4' }, { app: 'shop', declares: [], name: 'sleeping', version: 'e2ced20a2c6f' }, { app: 'shop', declares: [], name: 'talking', version: '28ded9cd0643' }], dead_after: 1000, format: 3, host: 'vm', id: command_worker:c0myej5592vlj9w7fkl0000, max_tasks: 5, pid: 17551, running: 1, started: d'2027-01-02T14:41:28.793797349Z' } ];

