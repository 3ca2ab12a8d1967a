-- ------------------------------
-- OPTION
-- ------------------------------

OPTION IMPORT;

-- ------------------------------
-- PARAMS
-- ------------------------------

DEFINE PARAM $command_clock VALUE 0ns PERMISSIONS FULL;

-- ------------------------------
-- TABLE: command
-- ------------------------------

DEFINE TABLE command TYPE ANY SCHEMALESS PERMISSIONS NONE;

DEFINE FIELD created ON command DEFAULT time::now() PERMISSIONS FULL;
DEFINE FIELD status ON command DEFAULT 'new' PERMISSIONS FULL;


DEFINE EVENT command_changed ON command WHEN !$command_batch AND ($event != 'UPDATE' OR [$before.status, $before.run_at, $before.app, $before.name] != [$after.status, $after.run_at, $after.app, $after.name]) THEN { LET $now = time::now() + $command_clock; LET $micros = time::micros($now); LET $row = (IF $event = 'DELETE' { $before } ELSE { $after }); LET $id = $row.id ?? (command:unknown); LET $key = <string> record::id($id); LET $from = (IF $event = 'CREATE' { 'new' } ELSE { $before.status ?? 'new' }); LET $to = (IF $event = 'DELETE' { 'removed' } ELSE { $after.status ?? 'new' }); LET $tenant = <string> ($row.tenant ?? ''); IF $event = 'CREATE' {
UPSERT command_event:['submitted', $micros, $key] SET kind = 'submitted', groups = [{ app: $row.app, name: $row.name, tenant: $tenant, ids: [$id] }] RETURN NONE;
IF $row.submitted_by { UPSERT command_child:[$row.submitted_by, $key] SET child = $id RETURN NONE };
}; IF $from != $to { UPSERT command_event:[$to, $micros, $key] SET kind = $to, groups = [{ app: $row.app, name: $row.name, tenant: $tenant, ids: [$id], was: $from, durations: (IF $from = 'running' AND $row.started { [($micros - time::micros($row.started)) / 1000f] }) }] RETURN NONE }; IF $to = 'new' {
IF $row.wait_reason != 'blocked' {
LET $since = $row.run_at ?? $row.created;
LET $ticket = command_ticket:[$row.app, $row.name, $tenant, '', 0 - <int> ($row.priority ?? 0), (IF $since.is_datetime() { time::micros($since) } ELSE { $micros }), string::concat($key, '.', $micros)];
IF $row.run_at > $now { UPSERT command_timer:[time::micros($row.run_at), 'due', $key] SET command = $id, ticket = $ticket RETURN NONE } ELSE { UPSERT $ticket SET ids = [$id], item_bytes = $row.args_bytes RETURN NONE };
} ELSE IF $event = 'CREATE' OR $from != 'new' {
UPSERT command_wait:[$id] SET pending = array::len($row.parents) RETURN NONE;
LET $pairs = array::combine($row.parents, [{ key: $key, child: $id, run_on_parent_failure: $row.run_on_parent_failure, micros: $micros }]);
INSERT IGNORE INTO command_edge $pairs.map(|$pair: any| { id: [$pair[0], $pair[1].key], child: $pair[1].child, run_on_parent_failure: $pair[1].run_on_parent_failure }) RETURN NONE;
IF $event != 'CREATE' { INSERT IGNORE INTO command_timer $pairs.map(|$pair: any| { id: [$pair[1].micros, 'settle', <string> record::id($pair[0])], command: $pair[0] }) RETURN NONE };
};
IF $row.expires_at { UPSERT command_timer:[time::micros($row.expires_at), 'expire', $key] SET command = $id RETURN NONE };
} ELSE IF $to != 'running' {
IF $row.parents { DELETE command_wait:[$id] };
IF $row.dependants { UPSERT command_timer:[$micros, 'settle', $key] SET command = $id RETURN NONE };
IF $row.unique { UPSERT command_timer:[math::max([$micros, time::micros($row.unique.until ?? $now)]), 'unique', $key] SET command = $id, unique = $row.unique RETURN NONE };
}; IF $event = 'DELETE' {
IF $row.submitted_by { DELETE command_child:[$row.submitted_by, $key] };
IF $row.has_parts {
DELETE command_chunk:[$id, NONE]..[$id, {  }];
DELETE command_step:[$id, NONE]..[$id, {  }];
DELETE command_log:[$id, NONE]..[$id, {  }];
};
}; };

-- ------------------------------
-- TABLE DATA: command
-- ------------------------------

INSERT [ { app: 'shop', args: { child: true }, claim: 'c0mxx3dnxwvqm6sn8ip0000.5', created: d'2026-12-21T09:48:08.336517551Z', error_message: '', id: command:c0mxx3dnxwvqm6sn8ip0001, name: 'echo', result: { child: true }, started: d'2026-12-21T09:48:08.363796801Z', status: 'completed', submitted_by: command:c0mxx3doivt71tn7w4g0002, updated: d'2026-12-21T09:48:08.381190544Z' }, { app: 'shop', args: { at: d'1970-01-01T00:00:00Z', owner: user:ada, price: 1.1dec, text: 'grüß' }, claim: 'c0mxx3dnxwvqm6sn8ip0000.2', created: d'2026-12-21T09:48:08.205677866Z', error_message: '', id: command:c0mxx3doivt71tn7w4g0000, name: 'echo', result: { at: d'1970-01-01T00:00:00Z', owner: user:ada, price: 1.1dec, text: 'grüß' }, started: d'2026-12-21T09:48:08.240944570Z', status: 'completed', tenant: 'acme', updated: d'2026-12-21T09:48:08.268273566Z' }, { app: 'shop', args: { name: 'echo' }, claim: 'c0mxx3dnxwvqm6sn8ip0000.4', created: d'2026-12-21T09:48:08.229414247Z', error_message: '', id: command:c0mxx3doivt71tn7w4g0001, name: 'echo', result: { name: 'echo' }, started: d'2026-12-21T09:48:08.302490864Z', status: 'completed', unique: command_unique:['shop', 'echo', '', 'once'], updated: d'2026-12-21T09:48:08.332548837Z' }, { app: 'shop', args: { name: 'talking' }, claim: 'c0mxx3dnxwvqm6sn8ip0000.4', created: d'2026-12-21T09:48:08.245750026Z', error_message: '', has_parts: true, id: command:c0mxx3doivt71tn7w4g0002, name: 'talking', result: { child: 'command:c0mxx3dnxwvqm6sn8ip0001' }, started: d'2026-12-21T09:48:08.302490864Z', status: 'completed', updated: d'2026-12-21T09:48:08.353265208Z' }, { app: 'shop', args: { name: 'failing' }, claim: 'c0mxx3dnxwvqm6sn8ip0000.4', created: d'2026-12-21T09:48:08.261339714Z', error_message: 'out of stock', errors: [{ at: d'2026-12-21T09:48:08.332548837Z', attempt: 1, message: 'out of stock', name: 'Error', stack: 'Error: out of stock' }], failures: 1, id: command:c0mxx3doivt71tn7w4g0003, name: 'failing', started: d'2026-12-21T09:48:08.302490864Z', status: 'failed', updated: d'2026-12-21T09:48:08.332548837Z' }, { app: 'shop', args: { name: 'paused' }, created: d'2026-12-21T09:48:08.273842933Z', error_message: 'It was canceled.', id: command:c0mxx3doivt71tn7w4g0004, name: 'paused', status: 'canceled', updated: d'2026-12-21T09:48:08.284917948Z' }, { app: 'shop', args: { total: 7 }, claim: 'c0mxx3dnxwvqm6sn8ip0000.7', created: d'2026-12-21T09:48:17.386115722Z', dependants: [command:c0mxx3dvmnw92yfpwr00001], id: command:c0mxx3dvmnw92yfpwr00000, name: 'held', started: d'2026-12-21T09:48:17.422981056Z', status: 'running', updated: d'2026-12-21T09:48:17.422981056Z' }, { app: 'shop', args: { total: NULL }, created: d'2026-12-21T09:48:17.386115722Z', id: command:c0mxx3dvmnw92yfpwr00001, inputs: [{ from: ['total'], parent: 0, to: ['total'] }], name: 'echo', on_success: { app: 'shop', name: 'echo' }, parents: [command:c0mxx3dvmnw92yfpwr00000], status: 'new', updated: d'2026-12-21T09:48:17.386115722Z', wait_reason: 'blocked' }, { app: 'shop', args: { name: 'flaky' }, claim: 'c0mxx3dnxwvqm6sn8ip0000.8', created: d'2026-12-21T09:48:17.412365016Z', error_message: 'out of stock', errors: [{ at: d'2026-12-21T09:48:17.508793171Z', attempt: 1, message: 'out of stock', name: 'Error', stack: 'Error: out of stock' }], failures: 1, id: command:c0mxx3dvmnw92yfpwr00004, name: 'flaky', run_at: d'2026-12-21T09:48:20.508793171Z', started: d'2026-12-21T09:48:17.485747888Z', status: 'new', updated: d'2026-12-21T09:48:17.508793171Z', wait_reason: 'backoff' }, { app: 'shop', args: { name: 'sleeping' }, claim: 'c0mxx3dnxwvqm6sn8ip0000.8', created: d'2026-12-21T09:48:17.443904714Z', has_parts: true, id: command:c0mxx3dvmnw92yfpwr00005, name: 'sleeping', run_at: d'2026-12-21T09:48:20.562739173Z', started: d'2026-12-21T09:48:17.485747888Z', status: 'new', updated: d'2026-12-21T09:48:17.562739173Z', wait_reason: 'snoozed' }, { app: 'shop', args: { name: 'echo' }, created: d'2026-12-21T09:48:17.485755804Z', id: command:c0mxx3dvmnw92yfpwr00006, name: 'echo', run_at: d'2026-12-21T09:48:20.485755804Z', status: 'new', updated: d'2026-12-21T09:48:17.485755804Z', wait_reason: 'delayed' }, { app: 'shop', args: { n: 0 }, created: d'2026-12-21T09:48:17.508797022Z', id: command:c0mxx3dvmnw92yfpwr00007, name: 'paused', priority: 1, status: 'new', tenant: 'acme', updated: d'2026-12-21T09:48:17.508797022Z' }, { app: 'shop', args: { n: 1 }, created: d'2026-12-21T09:48:17.508797022Z', id: command:c0mxx3dvmnw92yfpwr00008, name: 'paused', priority: 1, status: 'new', tenant: 'acme', updated: d'2026-12-21T09:48:17.508797022Z' }, { app: 'shop', args: { n: 2 }, created: d'2026-12-21T09:48:17.508797022Z', id: command:c0mxx3dvmnw92yfpwr00009, name: 'paused', priority: 1, status: 'new', tenant: 'acme', updated: d'2026-12-21T09:48:17.508797022Z' }, { app: 'shop', args: { n: 3 }, created: d'2026-12-21T09:48:17.508797022Z', id: command:c0mxx3dvmnw92yfpwr0000a, name: 'paused', priority: 1, status: 'new', tenant: 'acme', updated: d'2026-12-21T09:48:17.508797022Z' }, { app: 'shop', args: { n: 4 }, created: d'2026-12-21T09:48:17.508797022Z', id: command:c0mxx3dvmnw92yfpwr0000b, name: 'paused', priority: 1, status: 'new', tenant: 'acme', updated: d'2026-12-21T09:48:17.508797022Z' }, { app: 'shop', args: { n: 5 }, created: d'2026-12-21T09:48:17.508797022Z', id: command:c0mxx3dvmnw92yfpwr0000c, name: 'paused', priority: 1, status: 'new', tenant: 'acme', updated: d'2026-12-21T09:48:17.508797022Z' }, { app: 'shop', args: { n: 6 }, created: d'2026-12-21T09:48:17.508797022Z', id: command:c0mxx3dvmnw92yfpwr0000d, name: 'paused', priority: 1, status: 'new', tenant: 'acme', updated: d'2026-12-21T09:48:17.508797022Z' }, { app: 'shop', args: { n: 7 }, created: d'2026-12-21T09:48:17.508797022Z', id: command:c0mxx3dvmnw92yfpwr0000e, name: 'paused', priority: 1, status: 'new', tenant: 'acme', updated: d'2026-12-21T09:48:17.508797022Z' }, { app: 'shop', args: { n: 8 }, created: d'2026-12-21T09:48:17.508797022Z', id: command:c0mxx3dvmnw92yfpwr0000f, name: 'paused', priority: 1, status: 'new', tenant: 'acme', updated: d'2026-12-21T09:48:17.508797022Z' }, { app: 'shop', args: { n: 9 }, created: d'2026-12-21T09:48:17.508797022Z', id: command:c0mxx3dvmnw92yfpwr0000g, name: 'paused', priority: 1, status: 'new', tenant: 'acme', updated: d'2026-12-21T09:48:17.508797022Z' }, { app: 'shop', args: { n: 10 }, created: d'2026-12-21T09:48:17.508797022Z', id: command:c0mxx3dvmnw92yfpwr0000h, name: 'paused', priority: 1, status: 'new', tenant: 'acme', updated: d'2026-12-21T09:48:17.508797022Z' }, { app: 'shop', args: { n: 11 }, created: d'2026-12-21T09:48:17.508797022Z', id: command:c0mxx3dvmnw92yfpwr0000i, name: 'paused', priority: 1, status: 'new', tenant: 'acme', updated: d'2026-12-21T09:48:17.508797022Z' }, { app: 'shop', args: { n: 12 }, created: d'2026-12-21T09:48:17.508797022Z', id: command:c0mxx3dvmnw92yfpwr0000j, name: 'paused', priority: 1, status: 'new', tenant: 'acme', updated: d'2026-12-21T09:48:17.508797022Z' }, { app: 'shop', args: { n: 13 }, created: d'2026-12-21T09:48:17.508797022Z', id: command:c0mxx3dvmnw92yfpwr0000k, name: 'paused', priority: 1, status: 'new', tenant: 'acme', updated: d'2026-12-21T09:48:17.508797022Z' }, { app: 'shop', args: { n: 14 }, created: d'2026-12-21T09:48:17.508797022Z', id: command:c0mxx3dvmnw92yfpwr0000l, name: 'paused', priority: 1, status: 'new', tenant: 'acme', updated: d'2026-12-21T09:48:17.508797022Z' }, { app: 'shop', args: { n: 15 }, created: d'2026-12-21T09:48:17.508797022Z', id: command:c0mxx3dvmnw92yfpwr0000m, name: 'paused', priority: 1, status: 'new', tenant: 'acme', updated: d'2026-12-21T09:48:17.508797022Z' }, { app: 'shop', args: { n: 16 }, created: d'2026-12-21T09:48:17.508797022Z', id: command:c0mxx3dvmnw92yfpwr0000n, name: 'paused', priority: 1, status: 'new', tenant: 'acme', updated: d'2026-12-21T09:48:17.508797022Z' }, { app: 'shop', args: { n: 17 }, created: d'2026-12-21T09:48:17.508797022Z', id: command:c0mxx3dvmnw92yfpwr0000o, name: 'paused', priority: 1, status: 'new', tenant: 'acme', updated: d'2026-12-21T09:48:17.508797022Z' }, { app: 'shop', args: { n: 18 }, created: d'2026-12-21T09:48:17.508797022Z', id: command:c0mxx3dvmnw92yfpwr0000p, name: 'paused', priority: 1, status: 'new', tenant: 'acme', updated: d'2026-12-21T09:48:17.508797022Z' }, { app: 'shop', args: { n: 19 }, created: d'2026-12-21T09:48:17.508797022Z', id: command:c0mxx3dvmnw92yfpwr0000q, name: 'paused', priority: 1, status: 'new', tenant: 'acme', updated: d'2026-12-21T09:48:17.508797022Z' } ];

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

INSERT [ { applied_at: d'2026-12-21T09:48:05.777499334Z', checksum: '678f8515df86204d1226f3432b5f7e6344990c2bf10bee366db7357f811b326b', id: command_access_migration:0001_users_in_command_access_user_and_tenants_in_command_access_tenant } ];

-- ------------------------------
-- TABLE: command_access_permission
-- ------------------------------

DEFINE TABLE command_access_permission TYPE NORMAL SCHEMAFULL PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_access_permission
-- ------------------------------

INSERT [ { id: command_access_permission:cancel }, { id: command_access_permission:manage }, { id: command_access_permission:read }, { id: command_access_permission:retry }, { id: command_access_permission:submit } ];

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

INSERT RELATION [ { id: command_access_role_permission:['admin', 'cancel'], in: command_access_role:admin, out: command_access_permission:cancel }, { id: command_access_role_permission:['admin', 'manage'], in: command_access_role:admin, out: command_access_permission:manage }, { id: command_access_role_permission:['admin', 'read'], in: command_access_role:admin, out: command_access_permission:read }, { id: command_access_role_permission:['admin', 'retry'], in: command_access_role:admin, out: command_access_permission:retry }, { id: command_access_role_permission:['admin', 'submit'], in: command_access_role:admin, out: command_access_permission:submit }, { id: command_access_role_permission:['submitter', 'read'], in: command_access_role:submitter, out: command_access_permission:read }, { id: command_access_role_permission:['submitter', 'submit'], in: command_access_role:submitter, out: command_access_permission:submit }, { id: command_access_role_permission:['viewer', 'read'], in: command_access_role:viewer, out: command_access_permission:read } ];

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

INSERT [ { created: d'2026-12-21T09:48:05.816561417Z', hash: '836015220a90629a3d116898657704853ff1e99c6045206cf60b12c175796680', id: command_access_token:836015220a90629a, tenant: 'acme', user: 'service' } ];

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

INSERT [ { id: command_activity:[1797846489224243], steps: [{ app: 'shop', at: 1797846488000, completed: 1, durations: { "52": 1 }, failed: 0, name: 'echo', submitted: 1, tenant: 'acme' }, { app: 'shop', at: 1797846488000, completed: 2, durations: { "26": 1, "84": 1 }, failed: 0, name: 'echo', submitted: 2, tenant: '' }, { app: 'shop', at: 1797846488000, completed: 1, durations: { "84": 1 }, failed: 0, name: 'talking', submitted: 1, tenant: '' }, { app: 'shop', at: 1797846488000, completed: 0, durations: { "85": 1 }, failed: 1, name: 'failing', submitted: 1, tenant: '' }, { app: 'shop', at: 1797846488000, completed: 0, durations: {  }, failed: 0, name: 'paused', submitted: 1, tenant: '' }] } ];

-- ------------------------------
-- TABLE: command_child
-- ------------------------------

DEFINE TABLE command_child TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_child
-- ------------------------------

INSERT [ { child: command:c0mxx3dnxwvqm6sn8ip0001, id: command_child:[command:c0mxx3doivt71tn7w4g0002, 'c0mxx3dnxwvqm6sn8ip0001'] } ];

-- ------------------------------
-- TABLE: command_chunk
-- ------------------------------

DEFINE TABLE command_chunk TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_chunk
-- ------------------------------

INSERT [ { id: command_chunk:[command:c0mxx3doivt71tn7w4g0002, 1797846488302, 0], value: 'a' }, { id: command_chunk:[command:c0mxx3doivt71tn7w4g0002, 1797846488302, 1], value: 'b' } ];

-- ------------------------------
-- TABLE: command_claim
-- ------------------------------

DEFINE TABLE command_claim TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_claim
-- ------------------------------

INSERT [ { claim: 'c0mxx3dnxwvqm6sn8ip0000.8', id: command_claim:[command_worker:c0mxx3dnxwvqm6sn8ip0000, 0], ids: [command:c0mxx3dvmnw92yfpwr00004, command:c0mxx3dvmnw92yfpwr00005], sequence: 8 }, { claim: 'c0mxx3dnxwvqm6sn8ip0000.7', id: command_claim:[command_worker:c0mxx3dnxwvqm6sn8ip0000, 1], ids: [command:c0mxx3dvmnw92yfpwr00000], sequence: 7 }, { id: command_claim:[command_worker:c0mxx3dnxwvqm6sn8ip0000, 'permits'], sequence: 6 } ];

-- ------------------------------
-- TABLE: command_count
-- ------------------------------

DEFINE TABLE command_count TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_count
-- ------------------------------

INSERT [ { app: 'shop', counts: { canceled: 0, completed: 2, failed: 0, new: 0, running: 0 }, id: command_count:['', 'shop', 'echo'], name: 'echo', outcomes: { canceled: 0, completed: 2, failed: 0 }, tenant: '' }, { app: 'shop', counts: { canceled: 0, completed: 0, failed: 1, new: 0, running: 0 }, id: command_count:['', 'shop', 'failing'], name: 'failing', outcomes: { canceled: 0, completed: 0, failed: 1 }, tenant: '' }, { app: 'shop', counts: { canceled: 1, completed: 0, failed: 0, new: 0, running: 0 }, id: command_count:['', 'shop', 'paused'], name: 'paused', outcomes: { canceled: 1, completed: 0, failed: 0 }, tenant: '' }, { app: 'shop', counts: { canceled: 0, completed: 1, failed: 0, new: 0, running: 0 }, id: command_count:['', 'shop', 'talking'], name: 'talking', outcomes: { canceled: 0, completed: 1, failed: 0 }, tenant: '' }, { app: 'shop', counts: { canceled: 0, completed: 1, failed: 0, new: 0, running: 0 }, id: command_count:['acme', 'shop', 'echo'], name: 'echo', outcomes: { canceled: 0, completed: 1, failed: 0 }, tenant: 'acme' } ];

-- ------------------------------
-- TABLE: command_cursor
-- ------------------------------

DEFINE TABLE command_cursor TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_cursor
-- ------------------------------

INSERT [ { after: [1797846489224243], id: command_cursor:counts } ];

-- ------------------------------
-- TABLE: command_definition
-- ------------------------------

DEFINE TABLE command_definition TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_definition
-- ------------------------------

INSERT [ { app: 'shop', id: command_definition:['shop', 'echo'], input_schema: '{}', name: 'echo' }, { app: 'shop', id: command_definition:['shop', 'failing'], input_schema: '{}', name: 'failing' }, { app: 'shop', id: command_definition:['shop', 'flaky'], input_schema: '{}', name: 'flaky' }, { app: 'shop', concurrency: { keyed: false, limit: 1 }, id: command_definition:['shop', 'held'], input_schema: '{}', name: 'held' }, { app: 'shop', id: command_definition:['shop', 'paused'], input_schema: '{}', name: 'paused' }, { app: 'shop', id: command_definition:['shop', 'sleeping'], input_schema: '{}', name: 'sleeping' }, { app: 'shop', id: command_definition:['shop', 'talking'], input_schema: '{}', name: 'talking' } ];

-- ------------------------------
-- TABLE: command_edge
-- ------------------------------

DEFINE TABLE command_edge TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_edge
-- ------------------------------

INSERT [ { child: command:c0mxx3dvmnw92yfpwr00001, id: command_edge:[command:c0mxx3dvmnw92yfpwr00000, 'c0mxx3dvmnw92yfpwr00001'] } ];

-- ------------------------------
-- TABLE: command_event
-- ------------------------------

DEFINE TABLE command_event TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_event
-- ------------------------------

INSERT [ { groups: [{ app: 'shop', ids: [command:c0mxx3doivt71tn7w4g0004], name: 'paused', tenant: '', was: 'new' }], id: command_event:['canceled', 1797846488285452, 'c0mxx3doivt71tn7w4g0004'], kind: 'canceled' }, { groups: [{ app: 'shop', durations: [1.392330000000129f], ids: [command:c0mxx3doivt71tn7w4g0000], name: 'echo', tenant: 'acme', was: 'running' }], id: command_event:['completed', 1797846488268273, 'c0mxx3doivt71tn7w4g0000'], kind: 'completed' }, { groups: [{ app: 'shop', durations: [31.024f], ids: [command:c0mxx3doivt71tn7w4g0001], name: 'echo', tenant: '', was: 'running' }], id: command_event:['completed', 1797846488333514, 'c0mxx3doivt71tn7w4g0001'], kind: 'completed' }, { groups: [{ app: 'shop', durations: [30.2735160000002f], ids: [command:c0mxx3doivt71tn7w4g0002], name: 'talking', tenant: '', was: 'running' }], id: command_event:['completed', 1797846488353265, 'c0mxx3doivt71tn7w4g0002'], kind: 'completed' }, { groups: [{ app: 'shop', durations: [0.12039099999992686f], ids: [command:c0mxx3dnxwvqm6sn8ip0001], name: 'echo', tenant: '', was: 'running' }], id: command_event:['completed', 1797846488381190, 'c0mxx3dnxwvqm6sn8ip0001'], kind: 'completed' }, { groups: [{ app: 'shop', durations: [34.318f], ids: [command:c0mxx3doivt71tn7w4g0003], name: 'failing', tenant: '', was: 'running' }], id: command_event:['failed', 1797846488336808, 'c0mxx3doivt71tn7w4g0003'], kind: 'failed' }, { groups: [{ app: 'shop', ids: [command:c0mxx3doivt71tn7w4g0002], name: 'talking', page: command_log:[command:c0mxx3doivt71tn7w4g0002, 1797846488302, 0], tenant: '' }], id: command_event:['logged', 1797846488329258, 'c0mxx3dnxwvqm6sn8ip0002'], kind: 'logged' }, { groups: [{ app: 'shop', durations: [23.829f], ids: [command:c0mxx3dvmnw92yfpwr00004], name: 'flaky', tenant: '', was: 'running' }], id: command_event:['new', 1797846497509576, 'c0mxx3dvmnw92yfpwr00004'], kind: 'new' }, { groups: [{ app: 'shop', durations: [77.897f], ids: [command:c0mxx3dvmnw92yfpwr00005], name: 'sleeping', tenant: '', was: 'running' }], id: command_event:['new', 1797846497563644, 'c0mxx3dvmnw92yfpwr00005'], kind: 'new' }, { groups: [{ app: 'shop', ids: [command:c0mxx3doivt71tn7w4g0000], name: 'echo', tenant: 'acme', was: 'new' }], id: command_event:['running', 1797846488240944, 'c0mxx3dnxwvqm6sn8ip0000.2'], kind: 'running' }, { groups: [{ app: 'shop', ids: [command:c0mxx3doivt71tn7w4g0001], name: 'echo', tenant: '', was: 'new' }, { app: 'shop', ids: [command:c0mxx3doivt71tn7w4g0002], name: 'talking', tenant: '', was: 'new' }, { app: 'shop', ids: [command:c0mxx3doivt71tn7w4g0003], name: 'failing', tenant: '', was: 'new' }], id: command_event:['running', 1797846488302490, 'c0mxx3dnxwvqm6sn8ip0000.4'], kind: 'running' }, { groups: [{ app: 'shop', ids: [command:c0mxx3dnxwvqm6sn8ip0001], name: 'echo', tenant: '', was: 'new' }], id: command_event:['running', 1797846488363796, 'c0mxx3dnxwvqm6sn8ip0000.5'], kind: 'running' }, { groups: [{ app: 'shop', ids: [command:c0mxx3dvmnw92yfpwr00000], name: 'held', tenant: '', was: 'new' }], id: command_event:['running', 1797846497422981, 'c0mxx3dnxwvqm6sn8ip0000.7'], kind: 'running' }, { groups: [{ app: 'shop', ids: [command:c0mxx3dvmnw92yfpwr00004], name: 'flaky', tenant: '', was: 'new' }, { app: 'shop', ids: [command:c0mxx3dvmnw92yfpwr00005], name: 'sleeping', tenant: '', was: 'new' }], id: command_event:['running', 1797846497485747, 'c0mxx3dnxwvqm6sn8ip0000.8'], kind: 'running' }, { groups: [{ app: 'shop', ids: [command:c0mxx3doivt71tn7w4g0000], name: 'echo', tenant: 'acme' }], id: command_event:['submitted', 1797846488205677, 'c0mxx3doivt71tn7w4g0000'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0mxx3doivt71tn7w4g0001], name: 'echo', tenant: '' }], id: command_event:['submitted', 1797846488231164, 'c0mxx3doivt71tn7w4g0001'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0mxx3doivt71tn7w4g0002], name: 'talking', tenant: '' }], id: command_event:['submitted', 1797846488245750, 'c0mxx3doivt71tn7w4g0002'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0mxx3doivt71tn7w4g0003], name: 'failing', tenant: '' }], id: command_event:['submitted', 1797846488261339, 'c0mxx3doivt71tn7w4g0003'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0mxx3doivt71tn7w4g0004], name: 'paused', tenant: '' }], id: command_event:['submitted', 1797846488273842, 'c0mxx3doivt71tn7w4g0004'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0mxx3dnxwvqm6sn8ip0001], name: 'echo', tenant: '' }], id: command_event:['submitted', 1797846488337324, 'c0mxx3dnxwvqm6sn8ip0001'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0mxx3dvmnw92yfpwr00000], name: 'held', tenant: '' }], id: command_event:['submitted', 1797846497388810, 'c0mxx3dvmnw92yfpwr00000'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0mxx3dvmnw92yfpwr00001], name: 'echo', tenant: '' }], id: command_event:['submitted', 1797846497394682, 'c0mxx3dvmnw92yfpwr00001'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0mxx3dvmnw92yfpwr00004], name: 'flaky', tenant: '' }], id: command_event:['submitted', 1797846497412365, 'c0mxx3dvmnw92yfpwr00004'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0mxx3dvmnw92yfpwr00005], name: 'sleeping', tenant: '' }], id: command_event:['submitted', 1797846497443904, 'c0mxx3dvmnw92yfpwr00005'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0mxx3dvmnw92yfpwr00006], name: 'echo', tenant: '' }], id: command_event:['submitted', 1797846497486904, 'c0mxx3dvmnw92yfpwr00006'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0mxx3dvmnw92yfpwr00007, command:c0mxx3dvmnw92yfpwr00008, command:c0mxx3dvmnw92yfpwr00009, command:c0mxx3dvmnw92yfpwr0000a, command:c0mxx3dvmnw92yfpwr0000b, command:c0mxx3dvmnw92yfpwr0000c, command:c0mxx3dvmnw92yfpwr0000d, command:c0mxx3dvmnw92yfpwr0000e, command:c0mxx3dvmnw92yfpwr0000f, command:c0mxx3dvmnw92yfpwr0000g, command:c0mxx3dvmnw92yfpwr0000h, command:c0mxx3dvmnw92yfpwr0000i, command:c0mxx3dvmnw92yfpwr0000j, command:c0mxx3dvmnw92yfpwr0000k, command:c0mxx3dvmnw92yfpwr0000l, command:c0mxx3dvmnw92yfpwr0000m, command:c0mxx3dvmnw92yfpwr0000n, command:c0mxx3dvmnw92yfpwr0000o, command:c0mxx3dvmnw92yfpwr0000p, command:c0mxx3dvmnw92yfpwr0000q], name: 'paused', tenant: 'acme' }], id: command_event:['submitted', 1797846497508797, 'c0mxx3dvmnw92yfpwr00007'], kind: 'submitted' } ];

-- ------------------------------
-- TABLE: command_limit
-- ------------------------------

DEFINE TABLE command_limit TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_limit
-- ------------------------------

INSERT [ { holders: [{ count: 1, worker: command_worker:c0mxx3dnxwvqm6sn8ip0000 }], id: command_limit:['shop', 'held', ''] } ];

-- ------------------------------
-- TABLE: command_log
-- ------------------------------

DEFINE TABLE command_log TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_log
-- ------------------------------

INSERT [ { id: command_log:[command:c0mxx3doivt71tn7w4g0002, -1], written: 1 }, { at: d'2026-12-21T09:48:08.329258982Z', attempt: 1, capped: false, id: command_log:[command:c0mxx3doivt71tn7w4g0002, 1797846488302, 0], lines: [{ age: 7, level: 'info', message: 'hello' }] } ];

-- ------------------------------
-- TABLE: command_migration
-- ------------------------------

DEFINE TABLE command_migration TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_migration
-- ------------------------------

INSERT [ { applied_at: d'2026-12-21T09:48:05.855352964Z', checksum: '33ec8c50745135f694c634232696e8ebec6aade2db11c7ecf9c4244636ac60f1', id: command_migration:0001_tables }, { applied_at: d'2026-12-21T09:48:05.887845688Z', checksum: 'f30fa0a79c3dccdba64911b91a6148be66030253d8d94018c75ade6def38b45f', id: command_migration:0002_waiting_rows } ];

-- ------------------------------
-- TABLE: command_pause
-- ------------------------------

DEFINE TABLE command_pause TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_pause
-- ------------------------------

INSERT [ { app: 'shop', id: command_pause:['shop', 'paused'], name: 'paused', since: d'2026-12-21T09:48:05.904503881Z' } ];

-- ------------------------------
-- TABLE: command_rate
-- ------------------------------

DEFINE TABLE command_rate TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_rate
-- ------------------------------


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

INSERT [ { app: 'shop', args: {  }, catch_up: 'latest', cron: '0 3 * * *', declared: false, id: command_schedule:daily, name: 'echo', next_at: d'2026-12-22T02:00:00Z', overlap: true, timezone: 'Europe/Paris' } ];

-- ------------------------------
-- TABLE: command_signal
-- ------------------------------

DEFINE TABLE command_signal TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_signal
-- ------------------------------

INSERT [ { id: command_signal:controls, version: '01MAC00JWG5RN59FSK3GA136AS' }, { id: command_signal:schedules, version: '01MAC00Y90HHH17A0FJ8C18PT2' } ];

-- ------------------------------
-- TABLE: command_step
-- ------------------------------

DEFINE TABLE command_step TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_step
-- ------------------------------

INSERT [ { id: command_step:[command:c0mxx3dvmnw92yfpwr00005, 'first'], name: 'first', value: { isFirstLife: true } }, { id: command_step:[command:c0mxx3dvmnw92yfpwr00005, 'nap'], name: 'nap', wake_at: d'2026-12-21T09:48:20.527069774Z' } ];

-- ------------------------------
-- TABLE: command_tenant
-- ------------------------------

DEFINE TABLE command_tenant TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_tenant
-- ------------------------------

INSERT [ { concurrency: 3, id: command_tenant:acme, weight: 2 } ];

-- ------------------------------
-- TABLE: command_ticket
-- ------------------------------

DEFINE TABLE command_ticket TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_ticket
-- ------------------------------

INSERT [ { id: command_ticket:['shop', 'paused', '', '', 0, 1797846488273842, 'c0mxx3doivt71tn7w4g0004~'], ids: [command:c0mxx3doivt71tn7w4g0004] }, { consecutive: true, id: command_ticket:['shop', 'paused', 'acme', '', -1, 1797846497508797, 'c0mxx3dvmnw92yfpwr0000q~'], ids: [command:c0mxx3dvmnw92yfpwr00007, command:c0mxx3dvmnw92yfpwr00008, command:c0mxx3dvmnw92yfpwr00009, command:c0mxx3dvmnw92yfpwr0000a, command:c0mxx3dvmnw92yfpwr0000b, command:c0mxx3dvmnw92yfpwr0000c, command:c0mxx3dvmnw92yfpwr0000d, command:c0mxx3dvmnw92yfpwr0000e, command:c0mxx3dvmnw92yfpwr0000f, command:c0mxx3dvmnw92yfpwr0000g, command:c0mxx3dvmnw92yfpwr0000h, command:c0mxx3dvmnw92yfpwr0000i, command:c0mxx3dvmnw92yfpwr0000j, command:c0mxx3dvmnw92yfpwr0000k, command:c0mxx3dvmnw92yfpwr0000l, command:c0mxx3dvmnw92yfpwr0000m, command:c0mxx3dvmnw92yfpwr0000n, command:c0mxx3dvmnw92yfpwr0000o, command:c0mxx3dvmnw92yfpwr0000p, command:c0mxx3dvmnw92yfpwr0000q] } ];

-- ------------------------------
-- TABLE: command_timer
-- ------------------------------

DEFINE TABLE command_timer TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_timer
-- ------------------------------

INSERT [ { command: command:c0mxx3dvmnw92yfpwr00006, id: command_timer:[1797846500485755, 'due', 'c0mxx3dvmnw92yfpwr00006'], ticket: command_ticket:['shop', 'echo', '', '', 0, 1797846500485755, 'c0mxx3dvmnw92yfpwr00006.1797846497486904'] }, { command: command:c0mxx3dvmnw92yfpwr00004, id: command_timer:[1797846500508793, 'due', 'c0mxx3dvmnw92yfpwr00004'], ticket: command_ticket:['shop', 'flaky', '', '', 0, 1797846500508793, 'c0mxx3dvmnw92yfpwr00004.1797846497509576'] }, { command: command:c0mxx3dvmnw92yfpwr00005, id: command_timer:[1797846500562739, 'due', 'c0mxx3dvmnw92yfpwr00005'], ticket: command_ticket:['shop', 'sleeping', '', '', 0, 1797846500562739, 'c0mxx3dvmnw92yfpwr00005.1797846497563644'] }, { command: command:c0mxx3doivt71tn7w4g0001, id: command_timer:[4951446488229414, 'unique', 'c0mxx3doivt71tn7w4g0001'], unique: command_unique:['shop', 'echo', '', 'once'] } ];

-- ------------------------------
-- TABLE: command_unique
-- ------------------------------

DEFINE TABLE command_unique TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_unique
-- ------------------------------

INSERT [ { command: command:c0mxx3doivt71tn7w4g0001, id: command_unique:['shop', 'echo', '', 'once'], until: d'2126-11-27T09:48:08.229414247Z' } ];

-- ------------------------------
-- TABLE: command_wait
-- ------------------------------

DEFINE TABLE command_wait TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_wait
-- ------------------------------

INSERT [ { id: command_wait:[command:c0mxx3dvmnw92yfpwr00001], pending: 1 } ];

-- ------------------------------
-- TABLE: command_worker
-- ------------------------------

DEFINE TABLE command_worker TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_worker
-- ------------------------------

INSERT [ { beat_at: d'2026-12-21T09:48:18.574738732Z', commands: [{ app: 'shop', name: 'echo' }, { app: 'shop', name: 'paused' }, { app: 'shop', name: 'failing' }, { app: 'shop', name: 'flaky' }, { app: 'shop', name: 'held' }, { app: 'shop', name: 'sleeping' }, { app: 'shop', name: 'talking' }], dead_after: 1000, host: 'vm', id: command_worker:c0mxx3dnxwvqm6sn8ip0000, max_tasks: 5, pid: 25471, running: 1, started: d'2026-12-21T09:48:07.416771063Z' } ];

