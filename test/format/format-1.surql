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

INSERT [ { app: 'shop', args: { at: d'1970-01-01T00:00:00Z', owner: user:ada, price: 1.1dec, text: 'grüß' }, claim: 'c0mxx9ptbgijjlimpwb0000.2', created: d'2026-12-21T12:45:32.872811692Z', error_message: '', id: command:c0mxx9pu0s9p559bvyz0000, name: 'echo', result: { at: d'1970-01-01T00:00:00Z', owner: user:ada, price: 1.1dec, text: 'grüß' }, started: d'2026-12-21T12:45:32.984804392Z', status: 'completed', tenant: 'acme', updated: d'2026-12-21T12:45:33.051208290Z' }, { app: 'shop', args: { name: 'echo' }, claim: 'c0mxx9ptbgijjlimpwb0000.2', created: d'2026-12-21T12:45:32.912033795Z', error_message: '', id: command:c0mxx9pu0s9p559bvyz0001, name: 'echo', result: { name: 'echo' }, started: d'2026-12-21T12:45:32.984804392Z', status: 'completed', unique: command_unique:['shop', 'echo', '', 'once'], updated: d'2026-12-21T12:45:33.067027633Z' }, { app: 'shop', args: { name: 'talking' }, claim: 'c0mxx9ptbgijjlimpwb0000.4', created: d'2026-12-21T12:45:32.943410428Z', error_message: '', has_parts: true, id: command:c0mxx9pu0s9p559bvyz0002, name: 'talking', result: { child: 'command:c0mxx9pu7w1yxlqrhaq0000' }, started: d'2026-12-21T12:45:33.084624515Z', status: 'completed', updated: d'2026-12-21T12:45:33.151614453Z' }, { app: 'shop', args: { name: 'failing' }, claim: 'c0mxx9ptbgijjlimpwb0000.4', created: d'2026-12-21T12:45:32.978258874Z', error_message: 'out of stock', errors: [{ at: d'2026-12-21T12:45:33.130020870Z', attempt: 1, message: 'out of stock', name: 'Error', stack: 'Error: out of stock' }], failures: 1, id: command:c0mxx9pu0s9p559bvyz0003, name: 'failing', started: d'2026-12-21T12:45:33.084624515Z', status: 'failed', updated: d'2026-12-21T12:45:33.130020870Z' }, { app: 'shop', args: { name: 'paused' }, created: d'2026-12-21T12:45:33.000848303Z', error_message: 'It was canceled.', id: command:c0mxx9pu0s9p559bvyz0004, name: 'paused', status: 'canceled', updated: d'2026-12-21T12:45:33.035331390Z' }, { app: 'shop', args: { child: true }, claim: 'c0mxx9ptbgijjlimpwb0000.5', created: d'2026-12-21T12:45:33.136690825Z', error_message: '', id: command:c0mxx9pu7w1yxlqrhaq0000, name: 'echo', result: { child: true }, started: d'2026-12-21T12:45:33.153820245Z', status: 'completed', submitted_by: command:c0mxx9pu0s9p559bvyz0002, updated: d'2026-12-21T12:45:33.162511445Z' }, { app: 'shop', args: { total: 7 }, claim: 'c0mxx9ptbgijjlimpwb0000.7', created: d'2026-12-21T12:45:42.177289498Z', dependants: [command:c0mxx9q17c0jgk9z63c0001], id: command:c0mxx9q17c0jgk9z63c0000, name: 'held', started: d'2026-12-21T12:45:42.227347738Z', status: 'running', updated: d'2026-12-21T12:45:42.227347738Z' }, { app: 'shop', args: { total: NULL }, created: d'2026-12-21T12:45:42.177289498Z', id: command:c0mxx9q17c0jgk9z63c0001, inputs: [{ from: ['total'], parent: 0, to: ['total'] }], name: 'echo', on_success: { app: 'shop', name: 'echo' }, parents: [command:c0mxx9q17c0jgk9z63c0000], status: 'new', updated: d'2026-12-21T12:45:42.177289498Z', wait_reason: 'blocked' }, { app: 'shop', args: { name: 'flaky' }, claim: 'c0mxx9ptbgijjlimpwb0000.8', created: d'2026-12-21T12:45:42.212992774Z', error_message: 'out of stock', errors: [{ at: d'2026-12-21T12:45:42.332139580Z', attempt: 1, message: 'out of stock', name: 'Error', stack: 'Error: out of stock' }], failures: 1, id: command:c0mxx9q17c0jgk9z63c0004, name: 'flaky', run_at: d'2026-12-21T12:45:45.332139580Z', started: d'2026-12-21T12:45:42.267437138Z', status: 'new', updated: d'2026-12-21T12:45:42.332139580Z', wait_reason: 'backoff' }, { app: 'shop', args: { name: 'sleeping' }, claim: 'c0mxx9ptbgijjlimpwb0000.8', created: d'2026-12-21T12:45:42.248322096Z', has_parts: true, id: command:c0mxx9q17c0jgk9z63c0005, name: 'sleeping', run_at: d'2026-12-21T12:45:45.407281579Z', started: d'2026-12-21T12:45:42.267437138Z', status: 'new', updated: d'2026-12-21T12:45:42.407281579Z', wait_reason: 'snoozed' }, { app: 'shop', args: { name: 'echo' }, created: d'2026-12-21T12:45:42.304078716Z', id: command:c0mxx9q17c0jgk9z63c0006, name: 'echo', run_at: d'2026-12-21T12:45:45.304078716Z', status: 'new', updated: d'2026-12-21T12:45:42.304078716Z', wait_reason: 'delayed' }, { app: 'shop', args: { n: 0 }, created: d'2026-12-21T12:45:42.368776642Z', id: command:c0mxx9q17c0jgk9z63c0007, name: 'paused', priority: 1, status: 'new', tenant: 'acme', updated: d'2026-12-21T12:45:42.368776642Z' }, { app: 'shop', args: { n: 1 }, created: d'2026-12-21T12:45:42.368776642Z', id: command:c0mxx9q17c0jgk9z63c0008, name: 'paused', priority: 1, status: 'new', tenant: 'acme', updated: d'2026-12-21T12:45:42.368776642Z' }, { app: 'shop', args: { n: 2 }, created: d'2026-12-21T12:45:42.368776642Z', id: command:c0mxx9q17c0jgk9z63c0009, name: 'paused', priority: 1, status: 'new', tenant: 'acme', updated: d'2026-12-21T12:45:42.368776642Z' }, { app: 'shop', args: { n: 3 }, created: d'2026-12-21T12:45:42.368776642Z', id: command:c0mxx9q17c0jgk9z63c000a, name: 'paused', priority: 1, status: 'new', tenant: 'acme', updated: d'2026-12-21T12:45:42.368776642Z' }, { app: 'shop', args: { n: 4 }, created: d'2026-12-21T12:45:42.368776642Z', id: command:c0mxx9q17c0jgk9z63c000b, name: 'paused', priority: 1, status: 'new', tenant: 'acme', updated: d'2026-12-21T12:45:42.368776642Z' }, { app: 'shop', args: { n: 5 }, created: d'2026-12-21T12:45:42.368776642Z', id: command:c0mxx9q17c0jgk9z63c000c, name: 'paused', priority: 1, status: 'new', tenant: 'acme', updated: d'2026-12-21T12:45:42.368776642Z' }, { app: 'shop', args: { n: 6 }, created: d'2026-12-21T12:45:42.368776642Z', id: command:c0mxx9q17c0jgk9z63c000d, name: 'paused', priority: 1, status: 'new', tenant: 'acme', updated: d'2026-12-21T12:45:42.368776642Z' }, { app: 'shop', args: { n: 7 }, created: d'2026-12-21T12:45:42.368776642Z', id: command:c0mxx9q17c0jgk9z63c000e, name: 'paused', priority: 1, status: 'new', tenant: 'acme', updated: d'2026-12-21T12:45:42.368776642Z' }, { app: 'shop', args: { n: 8 }, created: d'2026-12-21T12:45:42.368776642Z', id: command:c0mxx9q17c0jgk9z63c000f, name: 'paused', priority: 1, status: 'new', tenant: 'acme', updated: d'2026-12-21T12:45:42.368776642Z' }, { app: 'shop', args: { n: 9 }, created: d'2026-12-21T12:45:42.368776642Z', id: command:c0mxx9q17c0jgk9z63c000g, name: 'paused', priority: 1, status: 'new', tenant: 'acme', updated: d'2026-12-21T12:45:42.368776642Z' }, { app: 'shop', args: { n: 10 }, created: d'2026-12-21T12:45:42.368776642Z', id: command:c0mxx9q17c0jgk9z63c000h, name: 'paused', priority: 1, status: 'new', tenant: 'acme', updated: d'2026-12-21T12:45:42.368776642Z' }, { app: 'shop', args: { n: 11 }, created: d'2026-12-21T12:45:42.368776642Z', id: command:c0mxx9q17c0jgk9z63c000i, name: 'paused', priority: 1, status: 'new', tenant: 'acme', updated: d'2026-12-21T12:45:42.368776642Z' }, { app: 'shop', args: { n: 12 }, created: d'2026-12-21T12:45:42.368776642Z', id: command:c0mxx9q17c0jgk9z63c000j, name: 'paused', priority: 1, status: 'new', tenant: 'acme', updated: d'2026-12-21T12:45:42.368776642Z' }, { app: 'shop', args: { n: 13 }, created: d'2026-12-21T12:45:42.368776642Z', id: command:c0mxx9q17c0jgk9z63c000k, name: 'paused', priority: 1, status: 'new', tenant: 'acme', updated: d'2026-12-21T12:45:42.368776642Z' }, { app: 'shop', args: { n: 14 }, created: d'2026-12-21T12:45:42.368776642Z', id: command:c0mxx9q17c0jgk9z63c000l, name: 'paused', priority: 1, status: 'new', tenant: 'acme', updated: d'2026-12-21T12:45:42.368776642Z' }, { app: 'shop', args: { n: 15 }, created: d'2026-12-21T12:45:42.368776642Z', id: command:c0mxx9q17c0jgk9z63c000m, name: 'paused', priority: 1, status: 'new', tenant: 'acme', updated: d'2026-12-21T12:45:42.368776642Z' }, { app: 'shop', args: { n: 16 }, created: d'2026-12-21T12:45:42.368776642Z', id: command:c0mxx9q17c0jgk9z63c000n, name: 'paused', priority: 1, status: 'new', tenant: 'acme', updated: d'2026-12-21T12:45:42.368776642Z' }, { app: 'shop', args: { n: 17 }, created: d'2026-12-21T12:45:42.368776642Z', id: command:c0mxx9q17c0jgk9z63c000o, name: 'paused', priority: 1, status: 'new', tenant: 'acme', updated: d'2026-12-21T12:45:42.368776642Z' }, { app: 'shop', args: { n: 18 }, created: d'2026-12-21T12:45:42.368776642Z', id: command:c0mxx9q17c0jgk9z63c000p, name: 'paused', priority: 1, status: 'new', tenant: 'acme', updated: d'2026-12-21T12:45:42.368776642Z' }, { app: 'shop', args: { n: 19 }, created: d'2026-12-21T12:45:42.368776642Z', id: command:c0mxx9q17c0jgk9z63c000q, name: 'paused', priority: 1, status: 'new', tenant: 'acme', updated: d'2026-12-21T12:45:42.368776642Z' } ];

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

INSERT [ { applied_at: d'2026-12-21T12:45:29.858018205Z', checksum: '678f8515df86204d1226f3432b5f7e6344990c2bf10bee366db7357f811b326b', id: command_access_migration:0001_users_in_command_access_user_and_tenants_in_command_access_tenant } ];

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

INSERT [ { created: d'2026-12-21T12:45:29.914144861Z', hash: '8ec8d04d300a87f7deb248e5a6538d51ea79bcfdd8cd8208e3b67616c67afc6b', id: command_access_token:8ec8d04d300a87f7, tenant: 'acme', user: 'service' } ];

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

INSERT [ { id: command_activity:[1797857133918510], steps: [{ app: 'shop', at: 1797857132000, completed: 1, durations: { "45": 1 }, failed: 0, name: 'echo', submitted: 1, tenant: 'acme' }, { app: 'shop', at: 1797857132000, completed: 2, durations: { "21": 1, "96": 1 }, failed: 0, name: 'echo', submitted: 2, tenant: '' }, { app: 'shop', at: 1797857132000, completed: 1, durations: { "87": 1 }, failed: 0, name: 'talking', submitted: 1, tenant: '' }, { app: 'shop', at: 1797857132000, completed: 0, durations: { "89": 1 }, failed: 1, name: 'failing', submitted: 1, tenant: '' }, { app: 'shop', at: 1797857132000, completed: 0, durations: {  }, failed: 0, name: 'paused', submitted: 1, tenant: '' }] } ];

-- ------------------------------
-- TABLE: command_child
-- ------------------------------

DEFINE TABLE command_child TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_child
-- ------------------------------

INSERT [ { child: command:c0mxx9pu7w1yxlqrhaq0000, id: command_child:[command:c0mxx9pu0s9p559bvyz0002, 'c0mxx9pu7w1yxlqrhaq0000'] } ];

-- ------------------------------
-- TABLE: command_chunk
-- ------------------------------

DEFINE TABLE command_chunk TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_chunk
-- ------------------------------

INSERT [ { id: command_chunk:[command:c0mxx9pu0s9p559bvyz0002, 1797857133084, 0], value: 'a' }, { id: command_chunk:[command:c0mxx9pu0s9p559bvyz0002, 1797857133084, 1], value: 'b' } ];

-- ------------------------------
-- TABLE: command_claim
-- ------------------------------

DEFINE TABLE command_claim TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_claim
-- ------------------------------

INSERT [ { claim: 'c0mxx9ptbgijjlimpwb0000.7', id: command_claim:[command_worker:c0mxx9ptbgijjlimpwb0000, 0], ids: [command:c0mxx9q17c0jgk9z63c0000], sequence: 7 }, { claim: 'c0mxx9ptbgijjlimpwb0000.8', id: command_claim:[command_worker:c0mxx9ptbgijjlimpwb0000, 1], ids: [command:c0mxx9q17c0jgk9z63c0004, command:c0mxx9q17c0jgk9z63c0005], sequence: 8 }, { id: command_claim:[command_worker:c0mxx9ptbgijjlimpwb0000, 'permits'], sequence: 6 } ];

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

INSERT [ { after: [1797857133918510], id: command_cursor:counts } ];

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

INSERT [ { child: command:c0mxx9q17c0jgk9z63c0001, id: command_edge:[command:c0mxx9q17c0jgk9z63c0000, 'c0mxx9q17c0jgk9z63c0001'] } ];

-- ------------------------------
-- TABLE: command_event
-- ------------------------------

DEFINE TABLE command_event TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_event
-- ------------------------------

INSERT [ { groups: [{ app: 'shop', ids: [command:c0mxx9pu0s9p559bvyz0004], name: 'paused', tenant: '', was: 'new' }], id: command_event:['canceled', 1797857133035657, 'c0mxx9pu0s9p559bvyz0004'], kind: 'canceled' }, { groups: [{ app: 'shop', durations: [0.7598610000000008f], ids: [command:c0mxx9pu0s9p559bvyz0000], name: 'echo', tenant: 'acme', was: 'running' }], id: command_event:['completed', 1797857133051208, 'c0mxx9pu0s9p559bvyz0000'], kind: 'completed' }, { groups: [{ app: 'shop', durations: [94.436f], ids: [command:c0mxx9pu0s9p559bvyz0001], name: 'echo', tenant: '', was: 'running' }], id: command_event:['completed', 1797857133079240, 'c0mxx9pu0s9p559bvyz0001'], kind: 'completed' }, { groups: [{ app: 'shop', durations: [38.98517700000002f], ids: [command:c0mxx9pu0s9p559bvyz0002], name: 'talking', tenant: '', was: 'running' }], id: command_event:['completed', 1797857133151614, 'c0mxx9pu0s9p559bvyz0002'], kind: 'completed' }, { groups: [{ app: 'shop', durations: [0.07707600000003367f], ids: [command:c0mxx9pu7w1yxlqrhaq0000], name: 'echo', tenant: '', was: 'running' }], id: command_event:['completed', 1797857133162511, 'c0mxx9pu7w1yxlqrhaq0000'], kind: 'completed' }, { groups: [{ app: 'shop', durations: [46.162f], ids: [command:c0mxx9pu0s9p559bvyz0003], name: 'failing', tenant: '', was: 'running' }], id: command_event:['failed', 1797857133130786, 'c0mxx9pu0s9p559bvyz0003'], kind: 'failed' }, { groups: [{ app: 'shop', ids: [command:c0mxx9pu0s9p559bvyz0002], name: 'talking', page: command_log:[command:c0mxx9pu0s9p559bvyz0002, 1797857133084, 0], tenant: '' }], id: command_event:['logged', 1797857133126899, 'c0mxx9pu7w1yxlqrhaq0001'], kind: 'logged' }, { groups: [{ app: 'shop', durations: [69.244f], ids: [command:c0mxx9q17c0jgk9z63c0004], name: 'flaky', tenant: '', was: 'running' }], id: command_event:['new', 1797857142336681, 'c0mxx9q17c0jgk9z63c0004'], kind: 'new' }, { groups: [{ app: 'shop', durations: [141.132f], ids: [command:c0mxx9q17c0jgk9z63c0005], name: 'sleeping', tenant: '', was: 'running' }], id: command_event:['new', 1797857142408569, 'c0mxx9q17c0jgk9z63c0005'], kind: 'new' }, { groups: [{ app: 'shop', ids: [command:c0mxx9pu0s9p559bvyz0001], name: 'echo', tenant: '', was: 'new' }, { app: 'shop', ids: [command:c0mxx9pu0s9p559bvyz0000], name: 'echo', tenant: 'acme', was: 'new' }], id: command_event:['running', 1797857132984804, 'c0mxx9ptbgijjlimpwb0000.2'], kind: 'running' }, { groups: [{ app: 'shop', ids: [command:c0mxx9pu0s9p559bvyz0002], name: 'talking', tenant: '', was: 'new' }, { app: 'shop', ids: [command:c0mxx9pu0s9p559bvyz0003], name: 'failing', tenant: '', was: 'new' }], id: command_event:['running', 1797857133084624, 'c0mxx9ptbgijjlimpwb0000.4'], kind: 'running' }, { groups: [{ app: 'shop', ids: [command:c0mxx9pu7w1yxlqrhaq0000], name: 'echo', tenant: '', was: 'new' }], id: command_event:['running', 1797857133153820, 'c0mxx9ptbgijjlimpwb0000.5'], kind: 'running' }, { groups: [{ app: 'shop', ids: [command:c0mxx9q17c0jgk9z63c0000], name: 'held', tenant: '', was: 'new' }], id: command_event:['running', 1797857142227347, 'c0mxx9ptbgijjlimpwb0000.7'], kind: 'running' }, { groups: [{ app: 'shop', ids: [command:c0mxx9q17c0jgk9z63c0004], name: 'flaky', tenant: '', was: 'new' }, { app: 'shop', ids: [command:c0mxx9q17c0jgk9z63c0005], name: 'sleeping', tenant: '', was: 'new' }], id: command_event:['running', 1797857142267437, 'c0mxx9ptbgijjlimpwb0000.8'], kind: 'running' }, { groups: [{ app: 'shop', ids: [command:c0mxx9pu0s9p559bvyz0000], name: 'echo', tenant: 'acme' }], id: command_event:['submitted', 1797857132872811, 'c0mxx9pu0s9p559bvyz0000'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0mxx9pu0s9p559bvyz0001], name: 'echo', tenant: '' }], id: command_event:['submitted', 1797857132919716, 'c0mxx9pu0s9p559bvyz0001'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0mxx9pu0s9p559bvyz0002], name: 'talking', tenant: '' }], id: command_event:['submitted', 1797857132943410, 'c0mxx9pu0s9p559bvyz0002'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0mxx9pu0s9p559bvyz0003], name: 'failing', tenant: '' }], id: command_event:['submitted', 1797857132978258, 'c0mxx9pu0s9p559bvyz0003'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0mxx9pu0s9p559bvyz0004], name: 'paused', tenant: '' }], id: command_event:['submitted', 1797857133000848, 'c0mxx9pu0s9p559bvyz0004'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0mxx9pu7w1yxlqrhaq0000], name: 'echo', tenant: '' }], id: command_event:['submitted', 1797857133137319, 'c0mxx9pu7w1yxlqrhaq0000'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0mxx9q17c0jgk9z63c0000], name: 'held', tenant: '' }], id: command_event:['submitted', 1797857142180975, 'c0mxx9q17c0jgk9z63c0000'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0mxx9q17c0jgk9z63c0001], name: 'echo', tenant: '' }], id: command_event:['submitted', 1797857142182487, 'c0mxx9q17c0jgk9z63c0001'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0mxx9q17c0jgk9z63c0004], name: 'flaky', tenant: '' }], id: command_event:['submitted', 1797857142212992, 'c0mxx9q17c0jgk9z63c0004'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0mxx9q17c0jgk9z63c0005], name: 'sleeping', tenant: '' }], id: command_event:['submitted', 1797857142248322, 'c0mxx9q17c0jgk9z63c0005'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0mxx9q17c0jgk9z63c0006], name: 'echo', tenant: '' }], id: command_event:['submitted', 1797857142311210, 'c0mxx9q17c0jgk9z63c0006'], kind: 'submitted' }, { groups: [{ app: 'shop', ids: [command:c0mxx9q17c0jgk9z63c0007, command:c0mxx9q17c0jgk9z63c0008, command:c0mxx9q17c0jgk9z63c0009, command:c0mxx9q17c0jgk9z63c000a, command:c0mxx9q17c0jgk9z63c000b, command:c0mxx9q17c0jgk9z63c000c, command:c0mxx9q17c0jgk9z63c000d, command:c0mxx9q17c0jgk9z63c000e, command:c0mxx9q17c0jgk9z63c000f, command:c0mxx9q17c0jgk9z63c000g, command:c0mxx9q17c0jgk9z63c000h, command:c0mxx9q17c0jgk9z63c000i, command:c0mxx9q17c0jgk9z63c000j, command:c0mxx9q17c0jgk9z63c000k, command:c0mxx9q17c0jgk9z63c000l, command:c0mxx9q17c0jgk9z63c000m, command:c0mxx9q17c0jgk9z63c000n, command:c0mxx9q17c0jgk9z63c000o, command:c0mxx9q17c0jgk9z63c000p, command:c0mxx9q17c0jgk9z63c000q], name: 'paused', tenant: 'acme' }], id: command_event:['submitted', 1797857142368776, 'c0mxx9q17c0jgk9z63c0007'], kind: 'submitted' } ];

-- ------------------------------
-- TABLE: command_limit
-- ------------------------------

DEFINE TABLE command_limit TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_limit
-- ------------------------------

INSERT [ { holders: [{ count: 1, worker: command_worker:c0mxx9ptbgijjlimpwb0000 }], id: command_limit:['shop', 'held', ''] } ];

-- ------------------------------
-- TABLE: command_log
-- ------------------------------

DEFINE TABLE command_log TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_log
-- ------------------------------

INSERT [ { id: command_log:[command:c0mxx9pu0s9p559bvyz0002, -1], written: 1 }, { at: d'2026-12-21T12:45:33.126899423Z', attempt: 1, capped: false, id: command_log:[command:c0mxx9pu0s9p559bvyz0002, 1797857133084, 0], lines: [{ age: 11, level: 'info', message: 'hello' }] } ];

-- ------------------------------
-- TABLE: command_migration
-- ------------------------------

DEFINE TABLE command_migration TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_migration
-- ------------------------------

INSERT [ { applied_at: d'2026-12-21T12:45:29.943742142Z', checksum: '8a7a0f36228b88dc8124b2347f716aaac3574e6f974a9e3fc35d87f419693e57', id: command_migration:0001_tables }, { applied_at: d'2026-12-21T12:45:29.962356112Z', checksum: 'e590664de12602ab411b59d421ca5e0f79d5f0fa6b4717450c1309619b0c1a4f', id: command_migration:0002_takeover } ];

-- ------------------------------
-- TABLE: command_pause
-- ------------------------------

DEFINE TABLE command_pause TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_pause
-- ------------------------------

INSERT [ { app: 'shop', id: command_pause:['shop', 'paused'], name: 'paused', since: d'2026-12-21T12:45:29.976665728Z' } ];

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

INSERT [ { id: command_signal:controls, version: '01MACA5DFRRC9HQQXESA9QWYDG' }, { id: command_signal:schedules, version: '01MACA5SP54VKXQSWTZFGEW9KM' } ];

-- ------------------------------
-- TABLE: command_step
-- ------------------------------

DEFINE TABLE command_step TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_step
-- ------------------------------

INSERT [ { id: command_step:[command:c0mxx9q17c0jgk9z63c0005, 'first'], name: 'first', value: { isFirstLife: true } }, { id: command_step:[command:c0mxx9q17c0jgk9z63c0005, 'nap'], name: 'nap', wake_at: d'2026-12-21T12:45:45.386830060Z' } ];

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

INSERT [ { id: command_ticket:['shop', 'paused', '', '', 0, 1797857133000848, 'c0mxx9pu0s9p559bvyz0004~'], ids: [command:c0mxx9pu0s9p559bvyz0004] }, { consecutive: true, id: command_ticket:['shop', 'paused', 'acme', '', -1, 1797857142368776, 'c0mxx9q17c0jgk9z63c000q~'], ids: [command:c0mxx9q17c0jgk9z63c0007, command:c0mxx9q17c0jgk9z63c0008, command:c0mxx9q17c0jgk9z63c0009, command:c0mxx9q17c0jgk9z63c000a, command:c0mxx9q17c0jgk9z63c000b, command:c0mxx9q17c0jgk9z63c000c, command:c0mxx9q17c0jgk9z63c000d, command:c0mxx9q17c0jgk9z63c000e, command:c0mxx9q17c0jgk9z63c000f, command:c0mxx9q17c0jgk9z63c000g, command:c0mxx9q17c0jgk9z63c000h, command:c0mxx9q17c0jgk9z63c000i, command:c0mxx9q17c0jgk9z63c000j, command:c0mxx9q17c0jgk9z63c000k, command:c0mxx9q17c0jgk9z63c000l, command:c0mxx9q17c0jgk9z63c000m, command:c0mxx9q17c0jgk9z63c000n, command:c0mxx9q17c0jgk9z63c000o, command:c0mxx9q17c0jgk9z63c000p, command:c0mxx9q17c0jgk9z63c000q] } ];

-- ------------------------------
-- TABLE: command_timer
-- ------------------------------

DEFINE TABLE command_timer TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_timer
-- ------------------------------

INSERT [ { command: command:c0mxx9q17c0jgk9z63c0006, id: command_timer:[1797857145304078, 'due', 'c0mxx9q17c0jgk9z63c0006'], ticket: command_ticket:['shop', 'echo', '', '', 0, 1797857145304078, 'c0mxx9q17c0jgk9z63c0006.1797857142311210'] }, { command: command:c0mxx9q17c0jgk9z63c0004, id: command_timer:[1797857145332139, 'due', 'c0mxx9q17c0jgk9z63c0004'], ticket: command_ticket:['shop', 'flaky', '', '', 0, 1797857145332139, 'c0mxx9q17c0jgk9z63c0004.1797857142336681'] }, { command: command:c0mxx9q17c0jgk9z63c0005, id: command_timer:[1797857145407281, 'due', 'c0mxx9q17c0jgk9z63c0005'], ticket: command_ticket:['shop', 'sleeping', '', '', 0, 1797857145407281, 'c0mxx9q17c0jgk9z63c0005.1797857142408569'] }, { command: command:c0mxx9pu0s9p559bvyz0001, id: command_timer:[4951457132912033, 'unique', 'c0mxx9pu0s9p559bvyz0001'], unique: command_unique:['shop', 'echo', '', 'once'] } ];

-- ------------------------------
-- TABLE: command_unique
-- ------------------------------

DEFINE TABLE command_unique TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_unique
-- ------------------------------

INSERT [ { command: command:c0mxx9pu0s9p559bvyz0001, id: command_unique:['shop', 'echo', '', 'once'], until: d'2126-11-27T12:45:32.912033795Z' } ];

-- ------------------------------
-- TABLE: command_wait
-- ------------------------------

DEFINE TABLE command_wait TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_wait
-- ------------------------------

INSERT [ { id: command_wait:[command:c0mxx9q17c0jgk9z63c0001], pending: 1 } ];

-- ------------------------------
-- TABLE: command_worker
-- ------------------------------

DEFINE TABLE command_worker TYPE ANY SCHEMALESS PERMISSIONS NONE;




-- ------------------------------
-- TABLE DATA: command_worker
-- ------------------------------

INSERT [ { beat_at: d'2026-12-21T12:45:43.290884952Z', commands: [{ app: 'shop', name: 'echo' }, { app: 'shop', name: 'paused' }, { app: 'shop', name: 'failing' }, { app: 'shop', name: 'flaky' }, { app: 'shop', name: 'held' }, { app: 'shop', name: 'sleeping' }, { app: 'shop', name: 'talking' }], dead_after: 1000, host: 'vm', id: command_worker:c0mxx9ptbgijjlimpwb0000, max_tasks: 5, pid: 25555, running: 1, started: d'2026-12-21T12:45:31.951264385Z' } ];

