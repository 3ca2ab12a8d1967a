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

INSERT [ { app: 'shop', args: { isFirstLife: true }, claim: 'c0myej57at4zopogy580000.3', created: d'2027-01-02T14:41:31.818088084Z', error_message: '', id: command:c0myej57at4zopogy580007, name: 'echo', result: { isFirstLife: true }, rev: 2, self: command:c0myej57at4zopogy580007, started: d'2027-01-02T14:41:31.821644708Z', status: 'completed', submitted_by: command:c0myej57jotwf56fm8x0000, updated: d'2027-01-02T14:41:31.828692530Z' }, { app: 'shop', args: { isFirstLife: true }, claim: 'c0myej57at4zopogy580000.4', created: d'2027-01-02T14:41:31.826156798Z', error_message: '', id: command:c0myej57at4zopogy58000b, name: 'echo', result: { isFirstLife: true }, rev: 2, self: command:c0myej57at4zopogy58000b, started: d'2027-01-02T14:41:31.837798672Z', status: 'completed', submitted_by: command:c0myej57jotwf56fm8x0005, updated: d'2027-01-02T14:41:31.852848559Z' }, { app: 'shop', args: { isFirstLife: true }, claim: 'c0myej57at4zopogy580000.4', created: d'2027-01-02T14:41:31.826156798Z', error_message: '', id: command:c0myej57at4zopogy58000c, name: 'echo', result: { isFirstLife: true }, rev: 2, self: command:c0myej57at4zopogy58000c, started: d'2027-01-02T14:41:31.837798672Z', status: 'completed', submitted_by: command:c0myej57jotwf56fm8x000a, updated: d'2027-01-02T14:41:31.852848559Z' }, { answered: 1, app: 'shop', args: { isFirstLife: true }, callers: [command_mail:[command:c0myej57jotwf56fm8x0005, 'c0myej57at4zopogy58000h']], claim: 'c0myej57at4zopogy580000.5', created: d'2027-01-02T14:41:31.836632292Z', error_message: '', id: command:c0myej57at4zopogy58000i, name: 'echo', result: { isFirstLife: true }, rev: 2, self: command:c0myej57at4zopogy58000i, started: d'2027-01-02T14:41:31.842705631Z', status: 'completed', submitted_by: command:c0myej57jotwf56fm8x0005, updated: d'2027-01-02T14:41:31.852848559Z' }, { answered: 1, app: 'shop', args: { isFirstLife: true }, callers: [command_mail:[command:c0myej57jotwf56fm8x0005, 'c0myej57at4zopogy58000v']], claim: 'c0myej57at4zopogy580000.7', created: d'2027-01-02T14:41:31.867690395Z', error_message: '', id: command:c0myej57at4zopogy58000w, name: 'echo', result: { isFirstLife: true }, rev: 2, self: command:c0myej57at4zopogy58000w, started: d'2027-01-02T14:41:31.870760985Z', status: 'completed', submitted_by: command:c0myej57jotwf56fm8x0005, updated: d'2027-01-02T14:41:31.881660882Z' }, { app: 'shop', args: { isFirstLife: true }, callers: [command_mail:[command:c0myej57jotwf56fm8x0005, 'c0myej57at4zopogy58000v']], created: d'2027-01-02T14:41:31.867690395Z', id: command:c0myej57at4zopogy58000x, name: 'paused', self: command:c0myej57at4zopogy58000x, status: 'new', submitted_by: command:c0myej57jotwf56fm8x0005, updated: d'2027-01-02T14:41:31.867690395Z' }, { app: 'shop', args: {  }, claim: 'c0myej57at4zopogy580000.1', created: d'2027-01-02T14:41:31.773910874Z', has_parts: true, id: command:c0myej57jotwf56fm8x0000, name: 'napping', rev: 3, run_at: d'2027-01-03T14:41:31.847040615Z', self: command:c0myej57jotwf56fm8x0000, started: d'2027-01-02T14:41:31.796325334Z', status: 'new', updated: d'2027-01-02T14:41:31.852848559Z', wait_reason: 'snoozed' }, { app: 'shop', args: {  }, awaits: [{ box: 'c0myej57at4zopogy58000v', count: 2 }], claim: 'c0myej57at4zopogy580000.6', created: d'2027-01-02T14:41:31.792843562Z', has_calls: true, has_parts: true, id: command:c0myej57jotwf56fm8x0005, name: 'calling', rev: 7, self: command:c0myej57jotwf56fm8x0005, started: d'2027-01-02T14:41:31.857953072Z', status: 'new', updated: d'2027-01-02T14:41:31.875256119Z', wait_reason: 'child' }, { app: 'shop', args: {  }, awaits: [{ box: 'message:approval', count: 2 }], claim: 'c0myej57at4zopogy580000.2', created: d'2027-01-02T14:41:31.799075677Z', has_parts: true, id: command:c0myej57jotwf56fm8x000a, name: 'asking', rev: 3, run_at: d'2126-12-09T14:41:31.850147875Z', self: command:c0myej57jotwf56fm8x000a, started: d'2027-01-02T14:41:31.806861429Z', status: 'new', updated: d'2027-01-02T14:41:31.852848559Z', wait_reason: 'message' } ];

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

INSERT [ { id: command_asleep:[command:c0myej57jotwf56fm8x0005], place: { line: ['shop', 'calling', '', '', 0], rev: 7 } } ];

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

INSERT [ { child: command:c0myej57at4zopogy580007, id: command_child:[command:c0myej57jotwf56fm8x0000, 'c0myej57at4zopogy580007'] }, { child: command:c0myej57at4zopogy58000b, id: command_child:[command:c0myej57jotwf56fm8x0005, 'c0myej57at4zopogy58000b'] }, { child: command:c0myej57at4zopogy58000c, id: command_child:[command:c0myej57jotwf56fm8x000a, 'c0myej57at4zopogy58000c'] } ];

-- ------------------------------
-- TABLE: command_chunk
-- ------------------------------

DEFINE TABLE command_chunk TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_chunk
-- ------------------------------

INSERT [ { id: command_chunk:[command:c0myej57jotwf56fm8x0000, 1798900891796, 0], value: 'before' }, { id: command_chunk:[command:c0myej57jotwf56fm8x0005, 1798900891806, 0], value: 'before' }, { id: command_chunk:[command:c0myej57jotwf56fm8x0005, 1798900891857, 0], value: 'before' }, { id: command_chunk:[command:c0myej57jotwf56fm8x000a, 1798900891806, 0], value: 'before' } ];

-- ------------------------------
-- TABLE: command_claim
-- ------------------------------

DEFINE TABLE command_claim TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_claim
-- ------------------------------

INSERT [ { claim: 'c0myej57at4zopogy580000.1', id: command_claim:[command_worker:c0myej57at4zopogy580000, 0], ids: [command:c0myej57jotwf56fm8x0000], revs: [0], sequence: 1 }, { claim: 'c0myej57at4zopogy580000.7', id: command_claim:[command_worker:c0myej57at4zopogy580000, 1], ids: [command:c0myej57at4zopogy58000w], revs: [0], sequence: 7 }, { claim: 'c0myej57at4zopogy580000.4', id: command_claim:[command_worker:c0myej57at4zopogy580000, 2], ids: [command:c0myej57at4zopogy58000b, command:c0myej57at4zopogy58000c], revs: [0, 0], sequence: 4 }, { claim: 'c0myej57at4zopogy580000.5', id: command_claim:[command_worker:c0myej57at4zopogy580000, 3], ids: [command:c0myej57at4zopogy58000i], revs: [0], sequence: 5 }, { claim: 'c0myej57at4zopogy580000.6', id: command_claim:[command_worker:c0myej57at4zopogy580000, 4], ids: [command:c0myej57jotwf56fm8x0005], revs: [4], sequence: 6 } ];

-- ------------------------------
-- TABLE: command_count
-- ------------------------------

DEFINE TABLE command_count TYPE ANY SCHEMALESS PERMISSIONS NONE;

DEFINE FIELD format ON command_count VALUE (IF $value != 3 { THROW 'This queue was upgraded by a newer surreal-commands (stored format 3). Upgrade the package to use it.' }) PERMISSIONS FULL;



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

INSERT [ { id: command_due:[1798987291847041, 'c0myej57at4zopogy58000r', 1], is_set: true, tickets: [{ ids: [command:c0myej57jotwf56fm8x0000], line: ['shop', 'napping', '', '', 0], revs: [3] }] }, { id: command_due:[4952500891850148, 'c0myej57at4zopogy58000s', 1], is_set: true, tickets: [{ firm: true, ids: [command:c0myej57jotwf56fm8x000a], line: ['shop', 'asking', '', '', 0], revs: [3] }] } ];

-- ------------------------------
-- TABLE: command_event
-- ------------------------------

DEFINE TABLE command_event TYPE ANY SCHEMALESS PERMISSIONS NONE;

DEFINE FIELD format ON command_event VALUE (IF $value != 3 { THROW 'This queue was upgraded by a newer surreal-commands (stored format 3). Upgrade the package to use it.' }) PERMISSIONS FULL;



-- ------------------------------
-- TABLE DATA: command_event
-- ------------------------------

INSERT [ { groups: [{ app: 'shop', durations: [0.19509100000004764f], ids: [command:c0myej57at4zopogy580007], name: 'echo', tenant: '', waits: { "60": 1 }, was: 'running' }], id: command_event:['completed', 1798900891828692, 'c0myej57at4zopogy58000f'], kind: 'completed' }, { groups: [{ app: 'shop', durations: [0.17768500000011045f, 0.13455100000010134f, 0.07025500000008833f], ids: [command:c0myej57at4zopogy58000b, command:c0myej57at4zopogy58000c, command:c0myej57at4zopogy58000i], name: 'echo', tenant: '', waits: { "67": 1, "73": 2 }, was: 'running' }], id: command_event:['completed', 1798900891852848, 'c0myej57at4zopogy58000p'], kind: 'completed' }, { groups: [{ app: 'shop', durations: [0.16913300000010167f], ids: [command:c0myej57at4zopogy58000w], name: 'echo', tenant: '', waits: { "60": 1 }, was: 'running' }], id: command_event:['completed', 1798900891881660, 'c0myej57at4zopogy580013'], kind: 'completed' }, { groups: [{ app: 'shop', durations: [37.7522469999999f], ids: [command:c0myej57jotwf56fm8x0000], name: 'napping', tenant: '', was: 'running' }, { app: 'shop', durations: [32.489206999999965f], ids: [command:c0myej57jotwf56fm8x0005], name: 'calling', tenant: '', was: 'running' }, { app: 'shop', durations: [40.07655399999999f], ids: [command:c0myej57jotwf56fm8x000a], name: 'asking', tenant: '', was: 'running' }], id: command_event:['new', 1798900891852848, 'c0myej57at4zopogy58000p'], kind: 'new' }, { groups: [{ app: 'shop', durations: [9.95962499999996f], ids: [command:c0myej57jotwf56fm8x0005], name: 'calling', tenant: '', was: 'running' }], id: command_event:['new', 1798900891875256, 'c0myej57at4zopogy580012'], kind: 'new' }, { groups: [{ app: 'shop', ids: [command:c0myej57jotwf56fm8x0000], name: 'napping', tenant: '', was: 'new' }], id: command_event:['running', 1798900891796325, 'c0myej57at4zopogy580004'], kind: 'running' }, { groups: [{ app: 'shop', ids: [command:c0myej57jotwf56fm8x0005], name: 'calling', tenant: '', was: 'new' }, { app: 'shop', ids: [command:c0myej57jotwf56fm8x000a], name: 'asking', tenant: '', was: 'new' }], id: command_event:['running', 1798900891806861, 'c0myej57at4zopogy580006'], kind: 'running' }, { groups: [{ app: 'shop', ids: [command:c0myej57at4zopogy580007], name: 'echo', tenant: '', was: 'new' }], id: command_event:['running', 1798900891821644, 'c0myej57at4zopogy58000a'], kind: 'running' }, { groups: [{ app: 'shop', ids: [command:c0myej57at4zopogy58000b, command:c0myej57at4zopogy58000c], name: 'echo', tenant: '', was: 'new' }], id: command_event:['running', 1798900891837798, 'c0myej57at4zopogy58000l'], kind: 'running' }, { groups: [{ app: 'shop', ids: [command:c0myej57at4zopogy58000i], name: 'echo', tenant: '', was: 'new' }], id: command_event:['running', 1798900891842705, 'c0myej57at4zopogy58000m'], kind: 'running' }, { groups: [{ app: 'shop', ids: [command:c0myej57jotwf56fm8x0005], name: 'calling', tenant: '', was: 'new' }], id: command_event:['running', 1798900891857953, 'c0myej57at4zopogy58000t'], kind: 'running' }, { groups: [{ app: 'shop', ids: [command:c0myej57at4zopogy58000w], name: 'echo', tenant: '', was: 'new' }], id: command_event:['running', 1798900891870760, 'c0myej57at4zopogy580011'], kind: 'running' }, { groups: [{ app: 'shop', ids: [command:c0myej57jotwf56fm8x0000], name: 'napping', tenant: '' }], id: command_event:['submitted', 1798900891773910, 'c0myej57jotwf56fm8x0003'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0myej57jotwf56fm8x0005], name: 'calling', tenant: '' }], id: command_event:['submitted', 1798900891792843, 'c0myej57jotwf56fm8x0008'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0myej57jotwf56fm8x000a], name: 'asking', tenant: '' }], id: command_event:['submitted', 1798900891799075, 'c0myej57jotwf56fm8x000d'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0myej57at4zopogy580007], name: 'echo', tenant: '' }], id: command_event:['submitted', 1798900891818088, 'c0myej57at4zopogy580008'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0myej57at4zopogy58000b, command:c0myej57at4zopogy58000c], name: 'echo', tenant: '' }], id: command_event:['submitted', 1798900891826156, 'c0myej57at4zopogy58000d'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0myej57at4zopogy58000i], name: 'echo', tenant: '' }], id: command_event:['submitted', 1798900891836632, 'c0myej57at4zopogy58000j'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0myej57at4zopogy58000w], name: 'echo', tenant: '' }, { app: 'shop', ids: [command:c0myej57at4zopogy58000x], name: 'paused', tenant: '' }], id: command_event:['submitted', 1798900891867690, 'c0myej57at4zopogy58000y'], kind: 'submitted' } ];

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

INSERT [ { count: 1, id: command_mail:[command:c0myej57jotwf56fm8x0005, 'c0myej57at4zopogy58000h'], letters: 1, rev: 'c0myej57at4zopogy58000p' }, { answers: [{ child: command:c0myej57at4zopogy58000i, result: { isFirstLife: true }, status: 'completed' }], at: d'2027-01-02T14:41:31.852848559Z', id: command_mail:[command:c0myej57jotwf56fm8x0005, 'c0myej57at4zopogy58000h', 1] }, { count: 1, id: command_mail:[command:c0myej57jotwf56fm8x0005, 'c0myej57at4zopogy58000v'], letters: 1, rev: 'c0myej57at4zopogy580013', wanted: 2 }, { answers: [{ child: command:c0myej57at4zopogy58000w, result: { isFirstLife: true }, status: 'completed' }], at: d'2027-01-02T14:41:31.881660882Z', id: command_mail:[command:c0myej57jotwf56fm8x0005, 'c0myej57at4zopogy58000v', 1] }, { count: 1, id: command_mail:[command:c0myej57jotwf56fm8x000a, 'message:approval'], letters: 1, rev: 'c0myej57at4zopogy58000p', wanted: 2 }, { at: d'2027-01-02T14:41:31.815392563Z', id: command_mail:[command:c0myej57jotwf56fm8x000a, 'message:approval', 1], value: { by: 'first' } }, { id: command_mail:[command:c0myej57jotwf56fm8x000a, 'message:approval', 'c0myej57jotwf56fm8x000f'] }, { count: 1, id: command_mail:[command:c0myej57jotwf56fm8x000a, 'message:note'], letters: 1, rev: 'c0myej57jotwf56fm8x000j' }, { at: d'2027-01-02T14:41:31.907093534Z', id: command_mail:[command:c0myej57jotwf56fm8x000a, 'message:note', 1], value: { text: 'not read yet' } }, { id: command_mail:[command:c0myej57jotwf56fm8x000a, 'message:note', 'c0myej57jotwf56fm8x000i'] } ];

-- ------------------------------
-- TABLE: command_migration
-- ------------------------------

DEFINE TABLE command_migration TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_migration
-- ------------------------------

INSERT [ { applied_at: d'2027-01-02T14:41:30.785593760Z', checksum: '8a7a0f36228b88dc8124b2347f716aaac3574e6f974a9e3fc35d87f419693e57', id: command_migration:0001_tables }, { applied_at: d'2027-01-02T14:41:30.785690494Z', checksum: 'e590664de12602ab411b59d421ca5e0f79d5f0fa6b4717450c1309619b0c1a4f', id: command_migration:0002_takeover }, { applied_at: d'2027-01-02T14:41:30.785710705Z', checksum: '121bba942a9a20cce1300d386718deb720296933a79048ffc1ae8c3206804bbd', id: command_migration:0003_inbox }, { applied_at: d'2027-01-02T14:41:30.785726879Z', checksum: '1b673f62521213091e82c16f0c3a54b589b0ca0e6487aa23f888706d7de7a046', id: command_migration:0004_intake }, { applied_at: d'2027-01-02T14:41:30.785742872Z', checksum: '54af3f5f0b4b341203afec74e17271dac68cac2a6ab64529616abefae39e23ab', id: command_migration:0005_format_check }, { applied_at: d'2027-01-02T14:41:30.785757935Z', checksum: 'e5178b06d13e5bf8b9c3a17ce25d39f19f1c32217bfccf4431f84bbc4969e65c', id: command_migration:0006_one_shape }, { applied_at: d'2027-01-02T14:41:30.803659445Z', checksum: 'f16858911a241ee7b44fcf959a57a19b786440fff413e179fde2e5747abc00f2', id: command_migration:0007_intake } ];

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

INSERT [ { app: 'shop', id: command_pause:['shop', 'paused'], name: 'paused', since: d'2027-01-02T14:41:30.805165862Z' } ];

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

INSERT [ { id: command_ready:['shop', 'paused', '', '', 0, 1798900891867690, 'c0myej57at4zopogy580010'], ids: [command:c0myej57at4zopogy58000x], size: 1 } ];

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

INSERT [ { id: command_signal:controls, version: '01MBBDJF5N39GQBFBXKTRFQXE5' }, { id: command_signal:definitions, version: '01MBBDJG3H17JNWETS70Z9460Z' } ];

-- ------------------------------
-- TABLE: command_step
-- ------------------------------

DEFINE TABLE command_step TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_step
-- ------------------------------

INSERT [ { ended: d'2027-01-02T14:41:31.797Z', id: command_step:[command:c0myej57jotwf56fm8x0000, 'first'], name: 'first', position: 1, started: d'2027-01-02T14:41:31.797Z', value: { at: d'1970-01-01T00:00:00Z', isFirstLife: true } }, { ended: d'2027-01-02T14:41:31.817Z', id: command_step:[command:c0myej57jotwf56fm8x0000, 'mail'], name: 'mail', position: 2, started: d'2027-01-02T14:41:31.805Z', value: 'command:c0myej57at4zopogy580007' }, { children: [command:c0myej57at4zopogy580007], id: command_step:[command:c0myej57jotwf56fm8x0000, 'mail', 'v8kHBRDgFPwf1zMbg3A6Kh', 0], kind: 'submit', launches: 1, name: 'mail', position: 3, started: d'2027-01-02T14:41:31.805Z' }, { id: command_step:[command:c0myej57jotwf56fm8x0000, 'nap'], kind: 'sleep', name: 'nap', position: 4, started: d'2027-01-02T14:41:31.825Z', wake_at: d'2027-01-03T14:41:31.831104247Z' }, { ended: d'2027-01-02T14:41:31.806Z', id: command_step:[command:c0myej57jotwf56fm8x0005, 'first'], name: 'first', position: 1, started: d'2027-01-02T14:41:31.806Z', value: { at: d'1970-01-01T00:00:00Z', isFirstLife: true } }, { ended: d'2027-01-02T14:41:31.825Z', id: command_step:[command:c0myej57jotwf56fm8x0005, 'mail'], name: 'mail', position: 2, started: d'2027-01-02T14:41:31.818Z', value: 'command:c0myej57at4zopogy58000b' }, { children: [command:c0myej57at4zopogy58000b], id: command_step:[command:c0myej57jotwf56fm8x0005, 'mail', 'v8kHBRDgFPwf1zMbg3A6Kh', 0], kind: 'submit', launches: 1, name: 'mail', position: 3, started: d'2027-01-02T14:41:31.819Z' }, { box: 'c0myej57at4zopogy58000h', children: [command:c0myej57at4zopogy58000i], id: command_step:[command:c0myej57jotwf56fm8x0005, 'one'], kind: 'call', launches: 1, name: 'one', need: 1, position: 4, started: d'2027-01-02T14:41:31.829Z' }, { box: 'c0myej57at4zopogy58000v', children: [command:c0myej57at4zopogy58000w, command:c0myej57at4zopogy58000x], id: command_step:[command:c0myej57jotwf56fm8x0005, 'two'], kind: 'call', launches: 1, name: 'two', need: 2, position: 5, started: d'2027-01-02T14:41:31.862Z' }, { ended: d'2027-01-02T14:41:31.839Z', id: command_step:[command:c0myej57jotwf56fm8x000a, 'approval', 0], kind: 'message', letter: 1, name: 'approval', position: 4, refused: [], started: d'2027-01-02T14:41:31.829Z', value: { by: 'first' } }, { id: command_step:[command:c0myej57jotwf56fm8x000a, 'approval', 1], kind: 'message', name: 'approval', position: 5, refused: [], started: d'2027-01-02T14:41:31.843Z', wake_at: d'2126-12-09T14:41:31.847645167Z' }, { ended: d'2027-01-02T14:41:31.806Z', id: command_step:[command:c0myej57jotwf56fm8x000a, 'first'], name: 'first', position: 1, started: d'2027-01-02T14:41:31.806Z', value: { at: d'1970-01-01T00:00:00Z', isFirstLife: true } }, { ended: d'2027-01-02T14:41:31.825Z', id: command_step:[command:c0myej57jotwf56fm8x000a, 'mail'], name: 'mail', position: 2, started: d'2027-01-02T14:41:31.818Z', value: 'command:c0myej57at4zopogy58000c' }, { children: [command:c0myej57at4zopogy58000c], id: command_step:[command:c0myej57jotwf56fm8x000a, 'mail', 'v8kHBRDgFPwf1zMbg3A6Kh', 0], kind: 'submit', launches: 1, name: 'mail', position: 3, started: d'2027-01-02T14:41:31.819Z' } ];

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

INSERT [ { id: command_unfolded:[1798900891773910, 'c0myej57jotwf56fm8x0003'], kinds: ['submitted'] }, { id: command_unfolded:[1798900891792843, 'c0myej57jotwf56fm8x0008'], kinds: ['submitted'] }, { id: command_unfolded:[1798900891796325, 'c0myej57at4zopogy580004'], kinds: ['running'] }, { id: command_unfolded:[1798900891799075, 'c0myej57jotwf56fm8x000d'], kinds: ['submitted'] }, { id: command_unfolded:[1798900891806861, 'c0myej57at4zopogy580006'], kinds: ['running'] }, { id: command_unfolded:[1798900891818088, 'c0myej57at4zopogy580008'], kinds: ['submitted'] }, { id: command_unfolded:[1798900891821644, 'c0myej57at4zopogy58000a'], kinds: ['running'] }, { id: command_unfolded:[1798900891826156, 'c0myej57at4zopogy58000d'], kinds: ['submitted'] }, { id: command_unfolded:[1798900891828692, 'c0myej57at4zopogy58000f'], kinds: ['completed'] }, { id: command_unfolded:[1798900891836632, 'c0myej57at4zopogy58000j'], kinds: ['submitted'] }, { id: command_unfolded:[1798900891837798, 'c0myej57at4zopogy58000l'], kinds: ['running'] }, { id: command_unfolded:[1798900891842705, 'c0myej57at4zopogy58000m'], kinds: ['running'] }, { id: command_unfolded:[1798900891852848, 'c0myej57at4zopogy58000p'], kinds: ['new', 'completed'] }, { id: command_unfolded:[1798900891857953, 'c0myej57at4zopogy58000t'], kinds: ['running'] }, { id: command_unfolded:[1798900891867690, 'c0myej57at4zopogy58000y'], kinds: ['submitted'] }, { id: command_unfolded:[1798900891870760, 'c0myej57at4zopogy580011'], kinds: ['running'] }, { id: command_unfolded:[1798900891875256, 'c0myej57at4zopogy580012'], kinds: ['new'] }, { id: command_unfolded:[1798900891881660, 'c0myej57at4zopogy580013'], kinds: ['completed'] } ];

-- ------------------------------
-- TABLE: command_unique
-- ------------------------------

DEFINE TABLE command_unique TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_unique
-- ------------------------------


-- ------------------------------
-- TABLE: command_worker
-- ------------------------------

DEFINE TABLE command_worker TYPE ANY SCHEMALESS PERMISSIONS NONE;



DEFINE EVENT command_outdated ON command_worker WHEN $after.beat_at AND $after.format != 3 THEN { THROW 'This queue was upgraded by a newer surreal-commands (stored format 3). Upgrade the package to use it.' };

-- ------------------------------
-- TABLE DATA: command_worker
-- ------------------------------

INSERT [ { beat_at: d'2027-01-02T14:41:31.749030986Z', commands: [{ app: 'shop', declares: [], name: 'napping', version: 'ca8902b3209f' }, { app: 'shop', declares: [], name: 'calling', version: 'ae1397bd424c' }, { app: 'shop', declares: [], name: 'asking', version: '10c76db5698f' }, { app: 'shop', declares: [], name: 'echo', version: '99f21b55d7ac' }, { app: 'shop', declares: [], name: 'paused', version: 'b44948be7501' }, { app: 'shop', declares: [], name: 'failing', version: '315a06c1bcb8' }, { app: 'shop', declares: [], name: 'flaky', version: '7b2f86bf71ed' }, { app: 'shop', declares: [], name: 'held', version: '05daf3491ae4' }, { app: 'shop', declares: [], name: 'sleeping', version: 'e2ced20a2c6f' }, { app: 'shop', declares: [], name: 'talking', version: '28ded9cd0643' }], dead_after: 1000, format: 3, host: 'vm', id: command_worker:c0myej57at4zopogy580000, max_tasks: 5, pid: 17663, running: 0, started: d'2027-01-02T14:41:31.448186059Z' } ];

