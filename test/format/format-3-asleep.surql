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

INSERT [ { app: 'shop', args: { isFirstLife: true }, claim: 'c0myhe6hg7un5xmkrlm0000.4', created: d'2027-01-04T14:45:52.076057675Z', error_message: '', id: command:c0myhe6hg7un5xmkrlm0007, name: 'echo', result: { isFirstLife: true }, rev: 2, self: command:c0myhe6hg7un5xmkrlm0007, started: d'2027-01-04T14:45:52.092691178Z', status: 'completed', submitted_by: command:c0myhe6hokp6dhmnf560000, updated: d'2027-01-04T14:45:52.103171716Z' }, { app: 'shop', args: { isFirstLife: true }, claim: 'c0myhe6hg7un5xmkrlm0000.5', created: d'2027-01-04T14:45:52.105502739Z', error_message: '', id: command:c0myhe6hg7un5xmkrlm000e, name: 'echo', result: { isFirstLife: true }, rev: 2, self: command:c0myhe6hg7un5xmkrlm000e, started: d'2027-01-04T14:45:52.117254902Z', status: 'completed', submitted_by: command:c0myhe6hokp6dhmnf560005, updated: d'2027-01-04T14:45:52.148316197Z' }, { app: 'shop', args: { isFirstLife: true }, claim: 'c0myhe6hg7un5xmkrlm0000.6', created: d'2027-01-04T14:45:52.117061105Z', error_message: '', id: command:c0myhe6hg7un5xmkrlm000i, name: 'echo', result: { isFirstLife: true }, rev: 2, self: command:c0myhe6hg7un5xmkrlm000i, started: d'2027-01-04T14:45:52.134511624Z', status: 'completed', submitted_by: command:c0myhe6hokp6dhmnf56000a, updated: d'2027-01-04T14:45:52.148316197Z' }, { answered: 1, app: 'shop', args: { isFirstLife: true }, callers: [command_mail:[command:c0myhe6hokp6dhmnf560005, 'c0myhe6hg7un5xmkrlm000k']], claim: 'c0myhe6hg7un5xmkrlm0000.7', created: d'2027-01-04T14:45:52.139806871Z', error_message: '', id: command:c0myhe6hg7un5xmkrlm000l, name: 'echo', result: { isFirstLife: true }, rev: 2, self: command:c0myhe6hg7un5xmkrlm000l, started: d'2027-01-04T14:45:52.148969081Z', status: 'completed', submitted_by: command:c0myhe6hokp6dhmnf560005, updated: d'2027-01-04T14:45:52.222449658Z' }, { answered: 1, app: 'shop', args: { isFirstLife: true }, callers: [command_mail:[command:c0myhe6hokp6dhmnf560005, 'c0myhe6hg7un5xmkrlm0015']], claim: 'c0myhe6hg7un5xmkrlm0000.8', created: d'2027-01-04T14:45:52.229812989Z', error_message: '', id: command:c0myhe6hg7un5xmkrlm0016, name: 'echo', result: { isFirstLife: true }, rev: 2, self: command:c0myhe6hg7un5xmkrlm0016, started: d'2027-01-04T14:45:52.234634185Z', status: 'completed', submitted_by: command:c0myhe6hokp6dhmnf560005, updated: d'2027-01-04T14:45:52.269420911Z' }, { app: 'shop', args: { isFirstLife: true }, callers: [command_mail:[command:c0myhe6hokp6dhmnf560005, 'c0myhe6hg7un5xmkrlm0015']], created: d'2027-01-04T14:45:52.229812989Z', id: command:c0myhe6hg7un5xmkrlm0017, name: 'paused', self: command:c0myhe6hg7un5xmkrlm0017, status: 'new', submitted_by: command:c0myhe6hokp6dhmnf560005, updated: d'2027-01-04T14:45:52.229812989Z' }, { app: 'shop', args: {  }, claim: 'c0myhe6hg7un5xmkrlm0000.1', created: d'2027-01-04T14:45:52.033007476Z', has_parts: true, id: command:c0myhe6hokp6dhmnf560000, name: 'napping', rev: 3, run_at: d'2027-01-05T14:45:52.148316197Z', self: command:c0myhe6hokp6dhmnf560000, started: d'2027-01-04T14:45:52.050706168Z', status: 'new', stream_start: d'2027-01-04T14:45:52.050Z', updated: d'2027-01-04T14:45:52.148316197Z', wait_reason: 'snoozed' }, { app: 'shop', args: {  }, awaits: [{ box: 'c0myhe6hg7un5xmkrlm0015', count: 2 }], claim: 'c0myhe6hg7un5xmkrlm0000.2', created: d'2027-01-04T14:45:52.052727541Z', has_calls: true, has_parts: true, id: command:c0myhe6hokp6dhmnf560005, name: 'calling', rev: 5, self: command:c0myhe6hokp6dhmnf560005, started: d'2027-01-04T14:45:52.065797786Z', status: 'new', stream_start: d'2027-01-04T14:45:52.065Z', updated: d'2027-01-04T14:45:53.250935157Z', wait_reason: 'child' }, { app: 'shop', args: {  }, awaits: [{ box: 'message:approval', count: 2 }], claim: 'c0myhe6hg7un5xmkrlm0000.3', created: d'2027-01-04T14:45:52.068077318Z', has_parts: true, id: command:c0myhe6hokp6dhmnf56000a, name: 'asking', rev: 2, run_at: d'2126-12-11T14:45:52.219449658Z', self: command:c0myhe6hokp6dhmnf56000a, started: d'2027-01-04T14:45:52.078003335Z', status: 'new', stream_start: d'2027-01-04T14:45:52.078Z', updated: d'2027-01-04T14:45:52.222449658Z', wait_reason: 'message' } ];

-- ------------------------------
-- TABLE: command_activity
-- ------------------------------

DEFINE TABLE command_activity TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_activity
-- ------------------------------

INSERT [ { id: command_activity:[1799073953075787], steps: [{ app: 'shop', at: 1799073952000, completed: 0, durations: {  }, failed: 0, name: 'napping', submitted: 1, tenant: '' }, { app: 'shop', at: 1799073952000, completed: 0, durations: {  }, failed: 0, name: 'calling', submitted: 1, tenant: '' }, { app: 'shop', at: 1799073952000, completed: 0, durations: {  }, failed: 0, name: 'asking', submitted: 1, tenant: '' }, { app: 'shop', at: 1799073952000, completed: 5, durations: { "31": 1, "45": 1, "48": 1, "51": 1, "53": 1 }, failed: 0, name: 'echo', submitted: 5, tenant: '' }, { app: 'shop', at: 1799073952000, completed: 0, durations: {  }, failed: 0, name: 'paused', submitted: 1, tenant: '' }] } ];

-- ------------------------------
-- TABLE: command_asleep
-- ------------------------------

DEFINE TABLE command_asleep TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_asleep
-- ------------------------------

INSERT [ { id: command_asleep:[command:c0myhe6hokp6dhmnf560005], place: { line: ['shop', 'calling', '', '', 0], rev: 5 } } ];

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

INSERT [ { child: command:c0myhe6hg7un5xmkrlm0007, id: command_child:[command:c0myhe6hokp6dhmnf560000, 'c0myhe6hg7un5xmkrlm0007'] }, { child: command:c0myhe6hg7un5xmkrlm000e, id: command_child:[command:c0myhe6hokp6dhmnf560005, 'c0myhe6hg7un5xmkrlm000e'] }, { child: command:c0myhe6hg7un5xmkrlm000i, id: command_child:[command:c0myhe6hokp6dhmnf56000a, 'c0myhe6hg7un5xmkrlm000i'] } ];

-- ------------------------------
-- TABLE: command_chunk
-- ------------------------------

DEFINE TABLE command_chunk TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_chunk
-- ------------------------------

INSERT [ { id: command_chunk:[command:c0myhe6hokp6dhmnf560000, 1799073952050, 0], value: 'before' }, { id: command_chunk:[command:c0myhe6hokp6dhmnf560005, 1799073952065, 0], value: 'before' }, { id: command_chunk:[command:c0myhe6hokp6dhmnf56000a, 1799073952078, 0], value: 'before' } ];

-- ------------------------------
-- TABLE: command_claim
-- ------------------------------

DEFINE TABLE command_claim TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_claim
-- ------------------------------

INSERT [ { claim: 'c0myhe6hg7un5xmkrlm0000.1', id: command_claim:[command_worker:c0myhe6hg7un5xmkrlm0000, 0], ids: [command:c0myhe6hokp6dhmnf560000], revs: [0], sequence: 1 }, { claim: 'c0myhe6hg7un5xmkrlm0000.2', id: command_claim:[command_worker:c0myhe6hg7un5xmkrlm0000, 1], ids: [command:c0myhe6hokp6dhmnf560005], revs: [0], sequence: 2 }, { claim: 'c0myhe6hg7un5xmkrlm0000.8', id: command_claim:[command_worker:c0myhe6hg7un5xmkrlm0000, 2], ids: [command:c0myhe6hg7un5xmkrlm0016], revs: [0], sequence: 8 }, { claim: 'c0myhe6hg7un5xmkrlm0000.5', id: command_claim:[command_worker:c0myhe6hg7un5xmkrlm0000, 3], ids: [command:c0myhe6hg7un5xmkrlm000e], revs: [0], sequence: 5 }, { claim: 'c0myhe6hg7un5xmkrlm0000.6', id: command_claim:[command_worker:c0myhe6hg7un5xmkrlm0000, 4], ids: [command:c0myhe6hg7un5xmkrlm000i], revs: [0], sequence: 6 }, { claim: 'c0myhe6hg7un5xmkrlm0000.7', id: command_claim:[command_worker:c0myhe6hg7un5xmkrlm0000, 5], ids: [command:c0myhe6hg7un5xmkrlm000l], revs: [0], sequence: 7 } ];

-- ------------------------------
-- TABLE: command_count
-- ------------------------------

DEFINE TABLE command_count TYPE ANY SCHEMALESS PERMISSIONS NONE;

DEFINE FIELD format ON command_count VALUE (IF $value != 3 { THROW 'This queue was upgraded by a newer surreal-commands (stored format 3). Upgrade the package to use it.' }) PERMISSIONS FULL;



-- ------------------------------
-- TABLE DATA: command_count
-- ------------------------------

INSERT [ { app: 'shop', at: 1799073953080065, counts: { canceled: 0, completed: 0, failed: 0, new: 1, running: 0 }, id: command_count:['', 'shop', 'asking'], name: 'asking', outcomes: { canceled: 0, completed: 0, failed: 0 }, spells: [[1799073952068077, 1799073952068077], [1799073952078003, 1799073952078003], [1799073952222449, 1799073952222449]], tenant: '' }, { app: 'shop', at: 1799073953080065, counts: { canceled: 0, completed: 0, failed: 0, new: 0, running: 1 }, id: command_count:['', 'shop', 'calling'], name: 'calling', outcomes: { canceled: 0, completed: 0, failed: 0 }, spells: [[1799073952052727, 1799073952052727], [1799073952065797, 1799073952065797]], tenant: '' }, { app: 'shop', at: 1799073953080065, counts: { canceled: 0, completed: 5, failed: 0, new: 0, running: 0 }, id: command_count:['', 'shop', 'echo'], name: 'echo', outcomes: { canceled: 0, completed: 5, failed: 0 }, spells: [[1799073952076057, 1799073952117254], [1799073952134511, 1799073952148969], [1799073952222449, 1799073952234634], [1799073952269420, 1799073952269420]], tenant: '' }, { app: 'shop', at: 1799073953080065, counts: { canceled: 0, completed: 0, failed: 0, new: 1, running: 0 }, id: command_count:['', 'shop', 'napping'], name: 'napping', outcomes: { canceled: 0, completed: 0, failed: 0 }, spells: [[1799073952033007, 1799073952033007], [1799073952050706, 1799073952050706], [1799073952148316, 1799073952148316]], tenant: '' }, { app: 'shop', at: 1799073953080065, counts: { canceled: 0, completed: 0, failed: 0, new: 1, running: 0 }, id: command_count:['', 'shop', 'paused'], name: 'paused', outcomes: { canceled: 0, completed: 0, failed: 0 }, spells: [[1799073952229812, 1799073952229812]], tenant: '' } ];

-- ------------------------------
-- TABLE: command_cursor
-- ------------------------------

DEFINE TABLE command_cursor TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_cursor
-- ------------------------------

INSERT [ { after: [1799073832269420], id: command_cursor:receipts }, { after: [1], id: command_cursor:totals } ];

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

INSERT [ { id: command_due:[1799160352148316, 'c0myhe6hg7un5xmkrlm000t', 1], is_set: true, tickets: [{ ids: [command:c0myhe6hokp6dhmnf560000], line: ['shop', 'napping', '', '', 0], revs: [3] }] }, { id: command_due:[4952673952219449, 'c0myhe6hg7un5xmkrlm0013', 1], is_set: true, tickets: [{ firm: true, ids: [command:c0myhe6hokp6dhmnf56000a], line: ['shop', 'asking', '', '', 0], revs: [2] }] } ];

-- ------------------------------
-- TABLE: command_event
-- ------------------------------

DEFINE TABLE command_event TYPE ANY SCHEMALESS PERMISSIONS NONE;

DEFINE FIELD format ON command_event VALUE (IF $value != 3 { THROW 'This queue was upgraded by a newer surreal-commands (stored format 3). Upgrade the package to use it.' }) PERMISSIONS FULL;



-- ------------------------------
-- TABLE DATA: command_event
-- ------------------------------

INSERT [ { groups: [{ app: 'shop', durations: [0.9430650000001606f], ids: [command:c0myhe6hg7un5xmkrlm0007], name: 'echo', tenant: '', waits: { "77": 1 }, was: 'running' }], id: command_event:['completed', 1799073952103171, 'c0myhe6hg7un5xmkrlm000f'], kind: 'completed' }, { groups: [{ app: 'shop', durations: [0.7135009999999511f, 1.2730609999998705f], ids: [command:c0myhe6hg7un5xmkrlm000e, command:c0myhe6hg7un5xmkrlm000i], name: 'echo', tenant: '', waits: { "74": 1, "78": 1 }, was: 'running' }], id: command_event:['completed', 1799073952148316, 'c0myhe6hg7un5xmkrlm000s'], kind: 'completed' }, { groups: [{ app: 'shop', durations: [1.5711579999999685f], ids: [command:c0myhe6hg7un5xmkrlm000l], name: 'echo', tenant: '', waits: { "71": 1 }, was: 'running' }], id: command_event:['completed', 1799073952222449, 'c0myhe6hg7un5xmkrlm0012'], kind: 'completed' }, { groups: [{ app: 'shop', durations: [0.18818199999986973f], ids: [command:c0myhe6hg7un5xmkrlm0016], name: 'echo', tenant: '', waits: { "65": 1 }, was: 'running' }], id: command_event:['completed', 1799073952269420, 'c0myhe6hg7un5xmkrlm001e'], kind: 'completed' }, { groups: [{ app: 'shop', durations: [56.3160979999999f], ids: [command:c0myhe6hokp6dhmnf560000], name: 'napping', tenant: '', was: 'running' }], id: command_event:['new', 1799073952148316, 'c0myhe6hg7un5xmkrlm000s'], kind: 'new' }, { groups: [{ app: 'shop', durations: [80.13765400000011f], ids: [command:c0myhe6hokp6dhmnf56000a], name: 'asking', tenant: '', was: 'running' }], id: command_event:['new', 1799073952222449, 'c0myhe6hg7un5xmkrlm0012'], kind: 'new' }, { groups: [{ app: 'shop', durations: [1174.318124f], ids: [command:c0myhe6hokp6dhmnf560005], name: 'calling', tenant: '', was: 'running' }], id: command_event:['new', 1799073953250935, 'c0myhe6i8fuskl7sr9o000y'], kind: 'new' }, { groups: [{ app: 'shop', ids: [command:c0myhe6hokp6dhmnf560000], name: 'napping', tenant: '', was: 'new' }], id: command_event:['running', 1799073952050706, 'c0myhe6hg7un5xmkrlm0004'], kind: 'running' }, { groups: [{ app: 'shop', ids: [command:c0myhe6hokp6dhmnf560005], name: 'calling', tenant: '', was: 'new' }], id: command_event:['running', 1799073952065797, 'c0myhe6hg7un5xmkrlm0006'], kind: 'running' }, { groups: [{ app: 'shop', ids: [command:c0myhe6hokp6dhmnf56000a], name: 'asking', tenant: '', was: 'new' }], id: command_event:['running', 1799073952078003, 'c0myhe6hg7un5xmkrlm000a'], kind: 'running' }, { groups: [{ app: 'shop', ids: [command:c0myhe6hg7un5xmkrlm0007], name: 'echo', tenant: '', was: 'new' }], id: command_event:['running', 1799073952092691, 'c0myhe6hg7un5xmkrlm000c'], kind: 'running' }, { groups: [{ app: 'shop', ids: [command:c0myhe6hg7un5xmkrlm000e], name: 'echo', tenant: '', was: 'new' }], id: command_event:['running', 1799073952117254, 'c0myhe6hg7un5xmkrlm000n'], kind: 'running' }, { groups: [{ app: 'shop', ids: [command:c0myhe6hg7un5xmkrlm000i], name: 'echo', tenant: '', was: 'new' }], id: command_event:['running', 1799073952134511, 'c0myhe6hg7un5xmkrlm000p'], kind: 'running' }, { groups: [{ app: 'shop', ids: [command:c0myhe6hg7un5xmkrlm000l], name: 'echo', tenant: '', was: 'new' }], id: command_event:['running', 1799073952148969, 'c0myhe6hg7un5xmkrlm000u'], kind: 'running' }, { groups: [{ app: 'shop', ids: [command:c0myhe6hg7un5xmkrlm0016], name: 'echo', tenant: '', was: 'new' }], id: command_event:['running', 1799073952234634, 'c0myhe6hg7un5xmkrlm001b'], kind: 'running' }, { groups: [{ app: 'shop', ids: [command:c0myhe6hokp6dhmnf560000], name: 'napping', tenant: '' }], id: command_event:['submitted', 1799073952033007, 'c0myhe6hokp6dhmnf560003'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0myhe6hokp6dhmnf560005], name: 'calling', tenant: '' }], id: command_event:['submitted', 1799073952052727, 'c0myhe6hokp6dhmnf560008'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0myhe6hokp6dhmnf56000a], name: 'asking', tenant: '' }], id: command_event:['submitted', 1799073952068077, 'c0myhe6hokp6dhmnf56000d'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0myhe6hg7un5xmkrlm0007], name: 'echo', tenant: '' }], id: command_event:['submitted', 1799073952076057, 'c0myhe6hg7un5xmkrlm0008'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0myhe6hg7un5xmkrlm000e], name: 'echo', tenant: '' }], id: command_event:['submitted', 1799073952105502, 'c0myhe6hg7un5xmkrlm000g'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0myhe6hg7un5xmkrlm000i], name: 'echo', tenant: '' }], id: command_event:['submitted', 1799073952117061, 'c0myhe6hg7un5xmkrlm000j'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0myhe6hg7un5xmkrlm000l], name: 'echo', tenant: '' }], id: command_event:['submitted', 1799073952139806, 'c0myhe6hg7un5xmkrlm000q'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0myhe6hg7un5xmkrlm0016], name: 'echo', tenant: '' }, { app: 'shop', ids: [command:c0myhe6hg7un5xmkrlm0017], name: 'paused', tenant: '' }], id: command_event:['submitted', 1799073952229812, 'c0myhe6hg7un5xmkrlm0018'], kind: 'submitted' } ];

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

INSERT [ { count: 1, id: command_mail:[command:c0myhe6hokp6dhmnf560005, 'c0myhe6hg7un5xmkrlm000k'], letters: 1, rev: 'c0myhe6hg7un5xmkrlm0012' }, { answers: [{ child: command:c0myhe6hg7un5xmkrlm000l, result: { isFirstLife: true }, status: 'completed' }], at: d'2027-01-04T14:45:52.222449658Z', id: command_mail:[command:c0myhe6hokp6dhmnf560005, 'c0myhe6hg7un5xmkrlm000k', 1], turn: 0 }, { count: 1, id: command_mail:[command:c0myhe6hokp6dhmnf560005, 'c0myhe6hg7un5xmkrlm0015'], letters: 1, rev: 'c0myhe6i8fuskl7sr9o000y', wanted: 2 }, { answers: [{ child: command:c0myhe6hg7un5xmkrlm0016, result: { isFirstLife: true }, status: 'completed' }], at: d'2027-01-04T14:45:52.269420911Z', id: command_mail:[command:c0myhe6hokp6dhmnf560005, 'c0myhe6hg7un5xmkrlm0015', 1], turn: 0 }, { count: 1, id: command_mail:[command:c0myhe6hokp6dhmnf56000a, 'message:approval'], letters: 1, rev: 'c0myhe6hg7un5xmkrlm0012', wanted: 2 }, { at: d'2027-01-04T14:45:52.076853750Z', id: command_mail:[command:c0myhe6hokp6dhmnf56000a, 'message:approval', 1], turn: 0, value: { by: 'first' } }, { id: command_mail:[command:c0myhe6hokp6dhmnf56000a, 'message:approval', 'c0myhe6hokp6dhmnf56000f'] }, { count: 1, id: command_mail:[command:c0myhe6hokp6dhmnf56000a, 'message:note'], letters: 1, rev: 'c0myhe6inu6a6cgunkv0001' }, { at: d'2027-01-04T14:45:53.277109924Z', id: command_mail:[command:c0myhe6hokp6dhmnf56000a, 'message:note', 1], turn: 0, value: { text: 'not read yet' } }, { id: command_mail:[command:c0myhe6hokp6dhmnf56000a, 'message:note', 'c0myhe6inu6a6cgunkv0000'] } ];

-- ------------------------------
-- TABLE: command_migration
-- ------------------------------

DEFINE TABLE command_migration TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_migration
-- ------------------------------

INSERT [ { applied_at: d'2027-01-04T14:45:51.007220607Z', checksum: '8a7a0f36228b88dc8124b2347f716aaac3574e6f974a9e3fc35d87f419693e57', id: command_migration:0001_tables }, { applied_at: d'2027-01-04T14:45:51.007313156Z', checksum: 'e590664de12602ab411b59d421ca5e0f79d5f0fa6b4717450c1309619b0c1a4f', id: command_migration:0002_takeover }, { applied_at: d'2027-01-04T14:45:51.007334338Z', checksum: '121bba942a9a20cce1300d386718deb720296933a79048ffc1ae8c3206804bbd', id: command_migration:0003_inbox }, { applied_at: d'2027-01-04T14:45:51.007351764Z', checksum: '1b673f62521213091e82c16f0c3a54b589b0ca0e6487aa23f888706d7de7a046', id: command_migration:0004_intake }, { applied_at: d'2027-01-04T14:45:51.007368730Z', checksum: '54af3f5f0b4b341203afec74e17271dac68cac2a6ab64529616abefae39e23ab', id: command_migration:0005_format_check }, { applied_at: d'2027-01-04T14:45:51.007385194Z', checksum: 'e5178b06d13e5bf8b9c3a17ce25d39f19f1c32217bfccf4431f84bbc4969e65c', id: command_migration:0006_one_shape }, { applied_at: d'2027-01-04T14:45:51.028725055Z', checksum: 'f16858911a241ee7b44fcf959a57a19b786440fff413e179fde2e5747abc00f2', id: command_migration:0007_intake } ];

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

INSERT [ { app: 'shop', id: command_pause:['shop', 'paused'], name: 'paused', since: d'2027-01-04T14:45:51.030814991Z' } ];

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

INSERT [ { id: command_ready:['shop', 'paused', '', '', 0, 1799073952229812, 'c0myhe6hg7un5xmkrlm001a'], ids: [command:c0myhe6hg7un5xmkrlm0017], size: 1 } ];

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

INSERT [ { id: command_signal:controls, version: '01MBGJKV9PR5QJYK6QCZRW4VTF' }, { id: command_signal:definitions, version: '01MBGJKW817FAX105P45BVWQB6' } ];

-- ------------------------------
-- TABLE: command_step
-- ------------------------------

DEFINE TABLE command_step TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_step
-- ------------------------------

INSERT [ { ended: d'2027-01-04T14:45:52.056Z', id: command_step:[command:c0myhe6hokp6dhmnf560000, 1], kind: 'step', name: 'first', position: 1, run: d'2027-01-04T14:45:52.050Z', started: d'2027-01-04T14:45:52.055Z', value: '[{"isFirstLife":1,"at":2},true,["Date","1970-01-01T00:00:00.000Z"]]' }, { after: 1, ended: d'2027-01-04T14:45:52.067Z', id: command_step:[command:c0myhe6hokp6dhmnf560000, 2], kind: 'step', name: 'mail', position: 2, run: d'2027-01-04T14:45:52.050Z', started: d'2027-01-04T14:45:52.063Z', value: '["command:c0myhe6hg7un5xmkrlm0007"]' }, { after: 1, children: [command:c0myhe6hg7un5xmkrlm0007], ended: d'2027-01-04T14:45:52.067Z', id: command_step:[command:c0myhe6hokp6dhmnf560000, 3], key: '["v8kHBRDgFPwf1zMbg3A6Kh","mail",0,"submit"]', kind: 'submit', name: 'mail', position: 3, run: d'2027-01-04T14:45:52.050Z', started: d'2027-01-04T14:45:52.064Z', within: ['mail'] }, { after: 2, id: command_step:[command:c0myhe6hokp6dhmnf560000, 4], kind: 'sleep', name: 'nap', output: { chunks: 1, lines: 0, stream: 1799073952050 }, position: 4, run: d'2027-01-04T14:45:52.050Z', started: d'2027-01-04T14:45:52.077Z', wake_at: d'2027-01-05T14:45:52.105502739Z' }, { ended: d'2027-01-04T14:45:52.071Z', id: command_step:[command:c0myhe6hokp6dhmnf560005, 1], kind: 'step', name: 'first', position: 1, run: d'2027-01-04T14:45:52.065Z', started: d'2027-01-04T14:45:52.071Z', value: '[{"isFirstLife":1,"at":2},true,["Date","1970-01-01T00:00:00.000Z"]]' }, { after: 1, ended: d'2027-01-04T14:45:52.090Z', id: command_step:[command:c0myhe6hokp6dhmnf560005, 2], kind: 'step', name: 'mail', position: 2, run: d'2027-01-04T14:45:52.065Z', started: d'2027-01-04T14:45:52.089Z', value: '["command:c0myhe6hg7un5xmkrlm000e"]' }, { after: 1, children: [command:c0myhe6hg7un5xmkrlm000e], ended: d'2027-01-04T14:45:52.090Z', id: command_step:[command:c0myhe6hokp6dhmnf560005, 3], key: '["v8kHBRDgFPwf1zMbg3A6Kh","mail",0,"submit"]', kind: 'submit', name: 'mail', position: 3, run: d'2027-01-04T14:45:52.065Z', started: d'2027-01-04T14:45:52.090Z', within: ['mail'] }, { after: 2, box: 'c0myhe6hg7un5xmkrlm000k', children: [command:c0myhe6hg7un5xmkrlm000l], id: command_step:[command:c0myhe6hokp6dhmnf560005, 4], kind: 'call', name: 'one', need: 1, output: { chunks: 1, lines: 0, stream: 1799073952065 }, position: 4, run: d'2027-01-04T14:45:52.065Z', started: d'2027-01-04T14:45:52.106Z' }, { after: 2, ended: d'2027-01-04T14:45:52.224Z', id: command_step:[command:c0myhe6hokp6dhmnf560005, 5], kind: 'call', letters: 1, name: 'one', output: { chunks: 1, lines: 0, stream: 1799073952065 }, position: 4, run: d'2027-01-04T14:45:52.065Z', started: d'2027-01-04T14:45:52.106Z' }, { after: 5, box: 'c0myhe6hg7un5xmkrlm0015', children: [command:c0myhe6hg7un5xmkrlm0016, command:c0myhe6hg7un5xmkrlm0017], id: command_step:[command:c0myhe6hokp6dhmnf560005, 6], kind: 'call', name: 'two', need: 2, output: { chunks: 1, lines: 0, stream: 1799073952065 }, position: 5, run: d'2027-01-04T14:45:52.065Z', started: d'2027-01-04T14:45:52.225Z' }, { ended: d'2027-01-04T14:45:52.092Z', id: command_step:[command:c0myhe6hokp6dhmnf56000a, 1], kind: 'step', name: 'first', position: 1, run: d'2027-01-04T14:45:52.078Z', started: d'2027-01-04T14:45:52.092Z', value: '[{"isFirstLife":1,"at":2},true,["Date","1970-01-01T00:00:00.000Z"]]' }, { after: 1, ended: d'2027-01-04T14:45:52.102Z', id: command_step:[command:c0myhe6hokp6dhmnf56000a, 2], kind: 'step', name: 'mail', position: 2, run: d'2027-01-04T14:45:52.078Z', started: d'2027-01-04T14:45:52.101Z', value: '["command:c0myhe6hg7un5xmkrlm000i"]' }, { after: 1, children: [command:c0myhe6hg7un5xmkrlm000i], ended: d'2027-01-04T14:45:52.102Z', id: command_step:[command:c0myhe6hokp6dhmnf56000a, 3], key: '["v8kHBRDgFPwf1zMbg3A6Kh","mail",0,"submit"]', kind: 'submit', name: 'mail', position: 3, run: d'2027-01-04T14:45:52.078Z', started: d'2027-01-04T14:45:52.101Z', within: ['mail'] }, { after: 2, id: command_step:[command:c0myhe6hokp6dhmnf56000a, 4], key: '["approval","",0]', kind: 'message', name: 'approval', output: { chunks: 1, lines: 0, stream: 1799073952078 }, position: 4, run: d'2027-01-04T14:45:52.078Z', started: d'2027-01-04T14:45:52.124Z' }, { after: 2, ended: d'2027-01-04T14:45:52.157Z', id: command_step:[command:c0myhe6hokp6dhmnf56000a, 5], key: '["approval","",0]', kind: 'message', letter: 1, name: 'approval', output: { chunks: 1, lines: 0, stream: 1799073952078 }, position: 4, run: d'2027-01-04T14:45:52.078Z', started: d'2027-01-04T14:45:52.124Z', value: '[{"by":1},"first"]' }, { after: 5, id: command_step:[command:c0myhe6hokp6dhmnf56000a, 6], key: '["approval","",1]', kind: 'message', name: 'approval', output: { chunks: 1, lines: 0, stream: 1799073952078 }, position: 5, run: d'2027-01-04T14:45:52.078Z', started: d'2027-01-04T14:45:52.157Z', wake_at: d'2126-12-11T14:45:52.160951434Z' } ];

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

INSERT [ { id: command_unfolded:[1799073953250935, 'c0myhe6i8fuskl7sr9o000y'], kinds: ['new'] } ];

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

INSERT [ { beat_at: d'2027-01-04T14:45:53.209775747Z', commands: [{ app: 'shop', declares: [], name: 'napping', version: 'ca8902b3209f' }, { app: 'shop', declares: [], name: 'calling', version: 'ae1397bd424c' }, { app: 'shop', declares: [], name: 'asking', version: '10c76db5698f' }, { app: 'shop', declares: [], name: 'echo', version: '99f21b55d7ac' }, { app: 'shop', declares: [], name: 'paused', version: 'b44948be7501' }, { app: 'shop', declares: [], name: 'failing', version: '315a06c1bcb8' }, { app: 'shop', declares: [], name: 'flaky', version: '7b2f86bf71ed' }, { app: 'shop', declares: [], name: 'held', version: '05daf3491ae4' }, { app: 'shop', declares: [], name: 'sleeping', version: 'e2ced20a2c6f' }, { app: 'shop', declares: [], name: 'talking', version: '28ded9cd0643' }], dead_after: 1000, format: 3, host: 'vm', id: command_worker:c0myhe6hg7un5xmkrlm0000, max_tasks: 5, pid: 6106, running: 0, started: d'2027-01-04T14:45:51.706496142Z' } ];

