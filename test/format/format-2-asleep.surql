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

INSERT [ { app: 'shop', args: { isFirstLife: true }, claim: 'c0myej0ip3dm93k9kq90000.3', created: d'2027-01-02T14:37:53.414084135Z', error_message: '', id: command:c0myej0ip3dm93k9kq90007, name: 'echo', result: { isFirstLife: true }, rev: 2, self: command:c0myej0ip3dm93k9kq90007, started: d'2027-01-02T14:37:53.421188962Z', status: 'completed', submitted_by: command:c0myej0j0g699xfo6050000, updated: d'2027-01-02T14:37:53.433667513Z' }, { app: 'shop', args: { isFirstLife: true }, claim: 'c0myej0ip3dm93k9kq90000.4', created: d'2027-01-02T14:37:53.436527028Z', error_message: '', id: command:c0myej0ip3dm93k9kq9000d, name: 'echo', result: { isFirstLife: true }, rev: 2, self: command:c0myej0ip3dm93k9kq9000d, started: d'2027-01-02T14:37:53.447853852Z', status: 'completed', submitted_by: command:c0myej0j0g699xfo6050005, updated: d'2027-01-02T14:37:53.524491777Z' }, { app: 'shop', args: { isFirstLife: true }, claim: 'c0myej0ip3dm93k9kq90000.5', created: d'2027-01-02T14:37:53.459362066Z', error_message: '', id: command:c0myej0ip3dm93k9kq9000h, name: 'echo', result: { isFirstLife: true }, rev: 2, self: command:c0myej0ip3dm93k9kq9000h, started: d'2027-01-02T14:37:53.478520461Z', status: 'completed', submitted_by: command:c0myej0j0g699xfo605000a, updated: d'2027-01-02T14:37:53.524491777Z' }, { answered: 1, app: 'shop', args: { isFirstLife: true }, callers: [command_mail:[command:c0myej0j0g699xfo6050005, 'c0myej0ip3dm93k9kq9000k']], claim: 'c0myej0ip3dm93k9kq90000.6', created: d'2027-01-02T14:37:53.473180657Z', error_message: '', id: command:c0myej0ip3dm93k9kq9000l, name: 'echo', result: { isFirstLife: true }, rev: 2, self: command:c0myej0ip3dm93k9kq9000l, started: d'2027-01-02T14:37:53.502837980Z', status: 'completed', submitted_by: command:c0myej0j0g699xfo6050005, updated: d'2027-01-02T14:37:53.524491777Z' }, { answered: 1, app: 'shop', args: { isFirstLife: true }, callers: [command_mail:[command:c0myej0j0g699xfo6050005, 'c0myej0ip3dm93k9kq9000z']], claim: 'c0myej0ip3dm93k9kq90000.8', created: d'2027-01-02T14:37:53.571078210Z', error_message: '', id: command:c0myej0ip3dm93k9kq90010, name: 'echo', result: { isFirstLife: true }, rev: 2, self: command:c0myej0ip3dm93k9kq90010, started: d'2027-01-02T14:37:53.575151194Z', status: 'completed', submitted_by: command:c0myej0j0g699xfo6050005, updated: d'2027-01-02T14:37:53.592345389Z' }, { app: 'shop', args: { isFirstLife: true }, callers: [command_mail:[command:c0myej0j0g699xfo6050005, 'c0myej0ip3dm93k9kq9000z']], created: d'2027-01-02T14:37:53.571078210Z', id: command:c0myej0ip3dm93k9kq90011, name: 'paused', self: command:c0myej0ip3dm93k9kq90011, status: 'new', submitted_by: command:c0myej0j0g699xfo6050005, updated: d'2027-01-02T14:37:53.571078210Z' }, { app: 'shop', args: {  }, claim: 'c0myej0ip3dm93k9kq90000.1', created: d'2027-01-02T14:37:53.357172792Z', has_parts: true, id: command:c0myej0j0g699xfo6050000, name: 'napping', rev: 3, run_at: d'2027-01-03T14:37:53.517259770Z', self: command:c0myej0j0g699xfo6050000, started: d'2027-01-02T14:37:53.389207562Z', status: 'new', updated: d'2027-01-02T14:37:53.524491777Z', wait_reason: 'snoozed' }, { app: 'shop', args: {  }, awaits: [{ box: 'c0myej0ip3dm93k9kq9000z', count: 2 }], claim: 'c0myej0ip3dm93k9kq90000.7', created: d'2027-01-02T14:37:53.390228344Z', has_calls: true, has_parts: true, id: command:c0myej0j0g699xfo6050005, name: 'calling', rev: 7, self: command:c0myej0j0g699xfo6050005, started: d'2027-01-02T14:37:53.542944428Z', status: 'new', updated: d'2027-01-02T14:37:53.586555894Z', wait_reason: 'child' }, { app: 'shop', args: {  }, awaits: [{ box: 'message:approval', count: 2 }], claim: 'c0myej0ip3dm93k9kq90000.3', created: d'2027-01-02T14:37:53.410538246Z', has_parts: true, id: command:c0myej0j0g699xfo605000a, name: 'asking', rev: 3, run_at: d'2126-12-09T14:37:53.519221269Z', self: command:c0myej0j0g699xfo605000a, started: d'2027-01-02T14:37:53.421188962Z', status: 'new', updated: d'2027-01-02T14:37:53.524491777Z', wait_reason: 'message' } ];

-- ------------------------------
-- TABLE: command_activity
-- ------------------------------

DEFINE TABLE command_activity TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_activity
-- ------------------------------


-- ------------------------------
-- TABLE: command_asleep
-- ------------------------------

DEFINE TABLE command_asleep TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_asleep
-- ------------------------------

INSERT [ { id: command_asleep:[command:c0myej0j0g699xfo6050005], place: { line: ['shop', 'calling', '', '', 0], rev: 7 } } ];

-- ------------------------------
-- TABLE: command_blocked
-- ------------------------------

DEFINE TABLE command_blocked TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_blocked
-- ------------------------------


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

INSERT [ { child: command:c0myej0ip3dm93k9kq90007, id: command_child:[command:c0myej0j0g699xfo6050000, 'c0myej0ip3dm93k9kq90007'] }, { child: command:c0myej0ip3dm93k9kq9000d, id: command_child:[command:c0myej0j0g699xfo6050005, 'c0myej0ip3dm93k9kq9000d'] }, { child: command:c0myej0ip3dm93k9kq9000h, id: command_child:[command:c0myej0j0g699xfo605000a, 'c0myej0ip3dm93k9kq9000h'] } ];

-- ------------------------------
-- TABLE: command_chunk
-- ------------------------------

DEFINE TABLE command_chunk TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_chunk
-- ------------------------------

INSERT [ { id: command_chunk:[command:c0myej0j0g699xfo6050000, 1798900673389, 0], value: 'before' }, { id: command_chunk:[command:c0myej0j0g699xfo6050005, 1798900673400, 0], value: 'before' }, { id: command_chunk:[command:c0myej0j0g699xfo6050005, 1798900673542, 0], value: 'before' }, { id: command_chunk:[command:c0myej0j0g699xfo605000a, 1798900673421, 0], value: 'before' } ];

-- ------------------------------
-- TABLE: command_claim
-- ------------------------------

DEFINE TABLE command_claim TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_claim
-- ------------------------------

INSERT [ { claim: 'c0myej0ip3dm93k9kq90000.1', id: command_claim:[command_worker:c0myej0ip3dm93k9kq90000, 0], ids: [command:c0myej0j0g699xfo6050000], sequence: 1 }, { claim: 'c0myej0ip3dm93k9kq90000.2', id: command_claim:[command_worker:c0myej0ip3dm93k9kq90000, 1], ids: [command:c0myej0j0g699xfo6050005], sequence: 2 }, { claim: 'c0myej0ip3dm93k9kq90000.8', id: command_claim:[command_worker:c0myej0ip3dm93k9kq90000, 2], ids: [command:c0myej0ip3dm93k9kq90010], sequence: 8 }, { claim: 'c0myej0ip3dm93k9kq90000.4', id: command_claim:[command_worker:c0myej0ip3dm93k9kq90000, 3], ids: [command:c0myej0ip3dm93k9kq9000d], sequence: 4 }, { claim: 'c0myej0ip3dm93k9kq90000.5', id: command_claim:[command_worker:c0myej0ip3dm93k9kq90000, 4], ids: [command:c0myej0ip3dm93k9kq9000h], sequence: 5 }, { claim: 'c0myej0ip3dm93k9kq90000.6', id: command_claim:[command_worker:c0myej0ip3dm93k9kq90000, 5], ids: [command:c0myej0ip3dm93k9kq9000l], sequence: 6 }, { claim: 'c0myej0ip3dm93k9kq90000.7', id: command_claim:[command_worker:c0myej0ip3dm93k9kq90000, 6], ids: [command:c0myej0j0g699xfo6050005], revs: [4], sequence: 7 } ];

-- ------------------------------
-- TABLE: command_count
-- ------------------------------

DEFINE TABLE command_count TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_count
-- ------------------------------


-- ------------------------------
-- TABLE: command_cursor
-- ------------------------------

DEFINE TABLE command_cursor TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_cursor
-- ------------------------------

INSERT [ { after: [9007199254740991], id: command_cursor:counts } ];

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

INSERT [ { id: command_due:[1798987073517259, 'c0myej0ip3dm93k9kq9000v', 1], is_set: true, tickets: [{ ids: [command:c0myej0j0g699xfo6050000], line: ['shop', 'napping', '', '', 0], revs: [3] }] }, { id: command_due:[4952500673519221, 'c0myej0ip3dm93k9kq9000w', 1], is_set: true, tickets: [{ firm: true, ids: [command:c0myej0j0g699xfo605000a], line: ['shop', 'asking', '', '', 0], revs: [3] }] } ];

-- ------------------------------
-- TABLE: command_edge
-- ------------------------------

DEFINE TABLE command_edge TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_edge
-- ------------------------------


-- ------------------------------
-- TABLE: command_event
-- ------------------------------

DEFINE TABLE command_event TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_event
-- ------------------------------

INSERT [ { groups: [{ app: 'shop', durations: [0.2759519999999611f], ids: [command:c0myej0ip3dm93k9kq90007], name: 'echo', tenant: '', waits: { "69": 1 }, was: 'running' }], id: command_event:['completed', 1798900673433667, 'c0myej0ip3dm93k9kq9000c'], kind: 'completed' }, { groups: [{ app: 'shop', durations: [0.09214799999995194f, 0.3099520000000666f, 1.183264999999892f], ids: [command:c0myej0ip3dm93k9kq9000d, command:c0myej0ip3dm93k9kq9000h, command:c0myej0ip3dm93k9kq9000l], name: 'echo', tenant: '', waits: { "73": 1, "79": 1, "84": 1 }, was: 'running' }], id: command_event:['completed', 1798900673524491, 'c0myej0ip3dm93k9kq9000t'], kind: 'completed' }, { groups: [{ app: 'shop', durations: [0.17567200000007688f], ids: [command:c0myej0ip3dm93k9kq90010], name: 'echo', tenant: '', waits: { "63": 1 }, was: 'running' }], id: command_event:['completed', 1798900673592345, 'c0myej0ip3dm93k9kq90017'], kind: 'completed' }, { groups: [{ app: 'shop', durations: [68.14856299999997f], ids: [command:c0myej0j0g699xfo6050000], name: 'napping', tenant: '', was: 'running' }, { app: 'shop', durations: [78.00432300000011f], ids: [command:c0myej0j0g699xfo6050005], name: 'calling', tenant: '', was: 'running' }, { app: 'shop', durations: [91.30734299999995f], ids: [command:c0myej0j0g699xfo605000a], name: 'asking', tenant: '', was: 'running' }], id: command_event:['new', 1798900673524491, 'c0myej0ip3dm93k9kq9000t'], kind: 'new' }, { groups: [{ app: 'shop', durations: [25.88756000000012f], ids: [command:c0myej0j0g699xfo6050005], name: 'calling', tenant: '', was: 'running' }], id: command_event:['new', 1798900673586555, 'c0myej0ip3dm93k9kq90016'], kind: 'new' }, { groups: [{ app: 'shop', ids: [command:c0myej0j0g699xfo6050000], name: 'napping', tenant: '', was: 'new' }], id: command_event:['running', 1798900673389207, 'c0myej0ip3dm93k9kq90004'], kind: 'running' }, { groups: [{ app: 'shop', ids: [command:c0myej0j0g699xfo6050005], name: 'calling', tenant: '', was: 'new' }], id: command_event:['running', 1798900673400130, 'c0myej0ip3dm93k9kq90006'], kind: 'running' }, { groups: [{ app: 'shop', ids: [command:c0myej0j0g699xfo605000a], name: 'asking', tenant: '', was: 'new' }, { app: 'shop', ids: [command:c0myej0ip3dm93k9kq90007], name: 'echo', tenant: '', was: 'new' }], id: command_event:['running', 1798900673421188, 'c0myej0ip3dm93k9kq9000a'], kind: 'running' }, { groups: [{ app: 'shop', ids: [command:c0myej0ip3dm93k9kq9000d], name: 'echo', tenant: '', was: 'new' }], id: command_event:['running', 1798900673447853, 'c0myej0ip3dm93k9kq9000g'], kind: 'running' }, { groups: [{ app: 'shop', ids: [command:c0myej0ip3dm93k9kq9000h], name: 'echo', tenant: '', was: 'new' }], id: command_event:['running', 1798900673478520, 'c0myej0ip3dm93k9kq9000o'], kind: 'running' }, { groups: [{ app: 'shop', ids: [command:c0myej0ip3dm93k9kq9000l], name: 'echo', tenant: '', was: 'new' }], id: command_event:['running', 1798900673502837, 'c0myej0ip3dm93k9kq9000q'], kind: 'running' }, { groups: [{ app: 'shop', ids: [command:c0myej0j0g699xfo6050005], name: 'calling', tenant: '', was: 'new' }], id: command_event:['running', 1798900673542944, 'c0myej0ip3dm93k9kq9000x'], kind: 'running' }, { groups: [{ app: 'shop', ids: [command:c0myej0ip3dm93k9kq90010], name: 'echo', tenant: '', was: 'new' }], id: command_event:['running', 1798900673575151, 'c0myej0ip3dm93k9kq90015'], kind: 'running' }, { groups: [{ app: 'shop', ids: [command:c0myej0j0g699xfo6050000], name: 'napping', tenant: '' }], id: command_event:['submitted', 1798900673357172, 'c0myej0j0g699xfo6050003'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0myej0j0g699xfo6050005], name: 'calling', tenant: '' }], id: command_event:['submitted', 1798900673390228, 'c0myej0j0g699xfo6050008'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0myej0j0g699xfo605000a], name: 'asking', tenant: '' }], id: command_event:['submitted', 1798900673410538, 'c0myej0j0g699xfo605000d'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0myej0ip3dm93k9kq90007], name: 'echo', tenant: '' }], id: command_event:['submitted', 1798900673414084, 'c0myej0ip3dm93k9kq90008'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0myej0ip3dm93k9kq9000d], name: 'echo', tenant: '' }], id: command_event:['submitted', 1798900673436527, 'c0myej0ip3dm93k9kq9000e'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0myej0ip3dm93k9kq9000h], name: 'echo', tenant: '' }], id: command_event:['submitted', 1798900673459362, 'c0myej0ip3dm93k9kq9000i'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0myej0ip3dm93k9kq9000l], name: 'echo', tenant: '' }], id: command_event:['submitted', 1798900673473180, 'c0myej0ip3dm93k9kq9000m'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0myej0ip3dm93k9kq90010], name: 'echo', tenant: '' }, { app: 'shop', ids: [command:c0myej0ip3dm93k9kq90011], name: 'paused', tenant: '' }], id: command_event:['submitted', 1798900673571078, 'c0myej0ip3dm93k9kq90012'], kind: 'submitted' } ];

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


-- ------------------------------
-- TABLE: command_log
-- ------------------------------

DEFINE TABLE command_log TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_log
-- ------------------------------


-- ------------------------------
-- TABLE: command_mail
-- ------------------------------

DEFINE TABLE command_mail TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_mail
-- ------------------------------

INSERT [ { count: 1, id: command_mail:[command:c0myej0j0g699xfo6050005, 'c0myej0ip3dm93k9kq9000k'], letters: 1, rev: 'c0myej0ip3dm93k9kq9000t' }, { answers: [{ child: command:c0myej0ip3dm93k9kq9000l, result: { isFirstLife: true }, status: 'completed' }], at: d'2027-01-02T14:37:53.524491777Z', id: command_mail:[command:c0myej0j0g699xfo6050005, 'c0myej0ip3dm93k9kq9000k', 1] }, { count: 1, id: command_mail:[command:c0myej0j0g699xfo6050005, 'c0myej0ip3dm93k9kq9000z'], letters: 1, rev: 'c0myej0ip3dm93k9kq90017', wanted: 2 }, { answers: [{ child: command:c0myej0ip3dm93k9kq90010, result: { isFirstLife: true }, status: 'completed' }], at: d'2027-01-02T14:37:53.592345389Z', id: command_mail:[command:c0myej0j0g699xfo6050005, 'c0myej0ip3dm93k9kq9000z', 1] }, { count: 1, id: command_mail:[command:c0myej0j0g699xfo605000a, 'message:approval'], letters: 1, rev: 'c0myej0ip3dm93k9kq9000t', wanted: 2 }, { at: d'2027-01-02T14:37:53.430049918Z', id: command_mail:[command:c0myej0j0g699xfo605000a, 'message:approval', 1], value: { by: 'first' } }, { id: command_mail:[command:c0myej0j0g699xfo605000a, 'message:approval', 'c0myej0j0g699xfo605000f'] }, { count: 1, id: command_mail:[command:c0myej0j0g699xfo605000a, 'message:note'], letters: 1, rev: 'c0myej0j0g699xfo605000i' }, { at: d'2027-01-02T14:37:53.621932879Z', id: command_mail:[command:c0myej0j0g699xfo605000a, 'message:note', 1], value: { text: 'not read yet' } }, { id: command_mail:[command:c0myej0j0g699xfo605000a, 'message:note', 'c0myej0j0g699xfo605000h'] } ];

-- ------------------------------
-- TABLE: command_migration
-- ------------------------------

DEFINE TABLE command_migration TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_migration
-- ------------------------------

INSERT [ { applied_at: d'2027-01-02T14:37:51.981624628Z', checksum: '8a7a0f36228b88dc8124b2347f716aaac3574e6f974a9e3fc35d87f419693e57', id: command_migration:0001_tables }, { applied_at: d'2027-01-02T14:37:51.981704267Z', checksum: 'e590664de12602ab411b59d421ca5e0f79d5f0fa6b4717450c1309619b0c1a4f', id: command_migration:0002_takeover }, { applied_at: d'2027-01-02T14:37:51.981721212Z', checksum: '121bba942a9a20cce1300d386718deb720296933a79048ffc1ae8c3206804bbd', id: command_migration:0003_inbox }, { applied_at: d'2027-01-02T14:37:52.006482354Z', checksum: '1b673f62521213091e82c16f0c3a54b589b0ca0e6487aa23f888706d7de7a046', id: command_migration:0004_intake } ];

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

INSERT [ { app: 'shop', id: command_pause:['shop', 'paused'], name: 'paused', since: d'2027-01-02T14:37:52.008417881Z' } ];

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

INSERT [ { id: command_ready:['shop', 'paused', '', '', 0, 1798900673571078, 'c0myej0ip3dm93k9kq90014'], ids: [command:c0myej0ip3dm93k9kq90011], size: 1 } ];

-- ------------------------------
-- TABLE: command_request
-- ------------------------------

DEFINE TABLE command_request TYPE ANY SCHEMALESS PERMISSIONS NONE;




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

INSERT [ { id: command_signal:controls, version: '01MBBDBSG8ADYDMVFYC0YH17CB' }, { id: command_signal:definitions, version: '01MBBDBTSWRGZRPRGW5KZ76Y09' } ];

-- ------------------------------
-- TABLE: command_step
-- ------------------------------

DEFINE TABLE command_step TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_step
-- ------------------------------

INSERT [ { ended: d'2027-01-02T14:37:53.390Z', id: command_step:[command:c0myej0j0g699xfo6050000, 'first'], name: 'first', position: 1, started: d'2027-01-02T14:37:53.390Z', value: { at: d'1970-01-01T00:00:00Z', isFirstLife: true } }, { ended: d'2027-01-02T14:37:53.419Z', id: command_step:[command:c0myej0j0g699xfo6050000, 'mail'], name: 'mail', position: 2, started: d'2027-01-02T14:37:53.398Z', value: 'command:c0myej0ip3dm93k9kq90007' }, { children: [command:c0myej0ip3dm93k9kq90007], id: command_step:[command:c0myej0j0g699xfo6050000, 'mail', 'v8kHBRDgFPwf1zMbg3A6Kh', 0], kind: 'submit', launches: 1, name: 'mail', position: 3, started: d'2027-01-02T14:37:53.398Z' }, { id: command_step:[command:c0myej0j0g699xfo6050000, 'nap'], kind: 'sleep', name: 'nap', position: 4, started: d'2027-01-02T14:37:53.431Z', wake_at: d'2027-01-03T14:37:53.436527028Z' }, { ended: d'2027-01-02T14:37:53.400Z', id: command_step:[command:c0myej0j0g699xfo6050005, 'first'], name: 'first', position: 1, started: d'2027-01-02T14:37:53.400Z', value: { at: d'1970-01-01T00:00:00Z', isFirstLife: true } }, { ended: d'2027-01-02T14:37:53.438Z', id: command_step:[command:c0myej0j0g699xfo6050005, 'mail'], name: 'mail', position: 2, started: d'2027-01-02T14:37:53.419Z', value: 'command:c0myej0ip3dm93k9kq9000d' }, { children: [command:c0myej0ip3dm93k9kq9000d], id: command_step:[command:c0myej0j0g699xfo6050005, 'mail', 'v8kHBRDgFPwf1zMbg3A6Kh', 0], kind: 'submit', launches: 1, name: 'mail', position: 3, started: d'2027-01-02T14:37:53.419Z' }, { box: 'c0myej0ip3dm93k9kq9000k', children: [command:c0myej0ip3dm93k9kq9000l], id: command_step:[command:c0myej0j0g699xfo6050005, 'one'], kind: 'call', launches: 1, name: 'one', need: 1, position: 4, started: d'2027-01-02T14:37:53.453Z' }, { box: 'c0myej0ip3dm93k9kq9000z', children: [command:c0myej0ip3dm93k9kq90010, command:c0myej0ip3dm93k9kq90011], id: command_step:[command:c0myej0j0g699xfo6050005, 'two'], kind: 'call', launches: 1, name: 'two', need: 2, position: 5, started: d'2027-01-02T14:37:53.560Z' }, { ended: d'2027-01-02T14:37:53.497Z', id: command_step:[command:c0myej0j0g699xfo605000a, 'approval', 0], kind: 'message', letter: 1, name: 'approval', position: 4, refused: [], started: d'2027-01-02T14:37:53.483Z', value: { by: 'first' } }, { id: command_step:[command:c0myej0j0g699xfo605000a, 'approval', 1], kind: 'message', name: 'approval', position: 5, refused: [], started: d'2027-01-02T14:37:53.506Z', wake_at: d'2126-12-09T14:37:53.514443458Z' }, { ended: d'2027-01-02T14:37:53.421Z', id: command_step:[command:c0myej0j0g699xfo605000a, 'first'], name: 'first', position: 1, started: d'2027-01-02T14:37:53.421Z', value: { at: d'1970-01-01T00:00:00Z', isFirstLife: true } }, { ended: d'2027-01-02T14:37:53.462Z', id: command_step:[command:c0myej0j0g699xfo605000a, 'mail'], name: 'mail', position: 2, started: d'2027-01-02T14:37:53.447Z', value: 'command:c0myej0ip3dm93k9kq9000h' }, { children: [command:c0myej0ip3dm93k9kq9000h], id: command_step:[command:c0myej0j0g699xfo605000a, 'mail', 'v8kHBRDgFPwf1zMbg3A6Kh', 0], kind: 'submit', launches: 1, name: 'mail', position: 3, started: d'2027-01-02T14:37:53.447Z' } ];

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


-- ------------------------------
-- TABLE: command_ticket
-- ------------------------------

DEFINE TABLE command_ticket TYPE ANY SCHEMALESS PERMISSIONS NONE;



DEFINE EVENT command_outdated ON command_ticket WHEN $event != 'DELETE' THEN { THROW 'This queue was upgraded by a newer surreal-commands (stored format 2). Upgrade the package to use it.' };

-- ------------------------------
-- TABLE DATA: command_ticket
-- ------------------------------


-- ------------------------------
-- TABLE: command_timer
-- ------------------------------

DEFINE TABLE command_timer TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_timer
-- ------------------------------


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

INSERT [ { id: command_unfolded:[1798900673357172, 'c0myej0j0g699xfo6050003'], kinds: ['submitted'] }, { id: command_unfolded:[1798900673389207, 'c0myej0ip3dm93k9kq90004'], kinds: ['running'] }, { id: command_unfolded:[1798900673390228, 'c0myej0j0g699xfo6050008'], kinds: ['submitted'] }, { id: command_unfolded:[1798900673400130, 'c0myej0ip3dm93k9kq90006'], kinds: ['running'] }, { id: command_unfolded:[1798900673410538, 'c0myej0j0g699xfo605000d'], kinds: ['submitted'] }, { id: command_unfolded:[1798900673414084, 'c0myej0ip3dm93k9kq90008'], kinds: ['submitted'] }, { id: command_unfolded:[1798900673421188, 'c0myej0ip3dm93k9kq9000a'], kinds: ['running'] }, { id: command_unfolded:[1798900673433667, 'c0myej0ip3dm93k9kq9000c'], kinds: ['completed'] }, { id: command_unfolded:[1798900673436527, 'c0myej0ip3dm93k9kq9000e'], kinds: ['submitted'] }, { id: command_unfolded:[1798900673447853, 'c0myej0ip3dm93k9kq9000g'], kinds: ['running'] }, { id: command_unfolded:[1798900673459362, 'c0myej0ip3dm93k9kq9000i'], kinds: ['submitted'] }, { id: command_unfolded:[1798900673473180, 'c0myej0ip3dm93k9kq9000m'], kinds: ['submitted'] }, { id: command_unfolded:[1798900673478520, 'c0myej0ip3dm93k9kq9000o'], kinds: ['running'] }, { id: command_unfolded:[1798900673502837, 'c0myej0ip3dm93k9kq9000q'], kinds: ['running'] }, { id: command_unfolded:[1798900673524491, 'c0myej0ip3dm93k9kq9000t'], kinds: ['new', 'completed'] }, { id: command_unfolded:[1798900673542944, 'c0myej0ip3dm93k9kq9000x'], kinds: ['running'] }, { id: command_unfolded:[1798900673571078, 'c0myej0ip3dm93k9kq90012'], kinds: ['submitted'] }, { id: command_unfolded:[1798900673575151, 'c0myej0ip3dm93k9kq90015'], kinds: ['running'] }, { id: command_unfolded:[1798900673586555, 'c0myej0ip3dm93k9kq90016'], kinds: ['new'] }, { id: command_unfolded:[1798900673592345, 'c0myej0ip3dm93k9kq90017'], kinds: ['completed'] } ];

-- ------------------------------
-- TABLE: command_unique
-- ------------------------------

DEFINE TABLE command_unique TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_unique
-- ------------------------------


-- ------------------------------
-- TABLE: command_wait
-- ------------------------------

DEFINE TABLE command_wait TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_wait
-- ------------------------------


-- ------------------------------
-- TABLE: command_worker
-- ------------------------------

DEFINE TABLE command_worker TYPE ANY SCHEMALESS PERMISSIONS NONE;



DEFINE EVENT command_outdated ON command_worker WHEN $after.beat_at AND !$after.format AND !$after.running THEN { THROW 'This queue was upgraded by a newer surreal-commands (stored format 2). Upgrade the package to use it.' };

-- ------------------------------
-- TABLE DATA: command_worker
-- ------------------------------

INSERT [ { beat_at: d'2027-01-02T14:37:53.539273433Z', commands: [{ app: 'shop', declares: [], name: 'napping', version: 'ca8902b3209f' }, { app: 'shop', declares: [], name: 'calling', version: 'ae1397bd424c' }, { app: 'shop', declares: [], name: 'asking', version: '10c76db5698f' }, { app: 'shop', declares: [], name: 'echo', version: '99f21b55d7ac' }, { app: 'shop', declares: [], name: 'paused', version: 'b44948be7501' }, { app: 'shop', declares: [], name: 'failing', version: '315a06c1bcb8' }, { app: 'shop', declares: [], name: 'flaky', version: '7b2f86bf71ed' }, { app: 'shop', declares: [], name: 'held', version: '05daf3491ae4' }, { app: 'shop', declares: [], name: 'sleeping', version: 'e2ced20a2c6f' }, { app: 'shop', declares: [], name: 'talking', version: '28ded9cd0643' }], dead_after: 1000, format: 2, host: 'vm', id: command_worker:c0myej0ip3dm93k9kq90000, max_tasks: 5, pid: 13937, running: 0, started: d'2027-01-02T14:37:52.937587667Z' } ];

