import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { createPool, surql } from "surreal-commands/db";
import { expect, test } from "vitest";
import { freshDatabase, openPool, scratchFolder } from "../support/database.ts";
import { startProxy } from "../support/proxy.ts";

const poolWith = (options) => openPool({ ...freshDatabase(), ...options });

test("500 callers on a pool of 10 are all served, in order", async () => {
  const pool = poolWith({ acquisitionTimeout: "50s" });
  const order = [];
  const callers = Array.from({ length: 500 }, (_, index) => index);
  const results = await Promise.all(
    callers.map((index) =>
      pool.lease(async (lease) => {
        order.push(index);
        return (await lease.query(surql`RETURN ${index}`))[0];
      }),
    ),
  );
  expect(results).toEqual(callers);
  expect(order).toEqual(callers);
  expect(pool.stats()).toMatchObject({
    acquisitions: 500,
    releases: 500,
    inUse: 0,
    waiters: 0,
    peakWaiters: 500,
  });
  expect(pool.stats().peakConnections).toBeLessThanOrEqual(10);
});

test("one query opens one connection, and a pool in lasting use grows to its minimum", async () => {
  const pool = poolWith({});
  const query = pool.query("RETURN 1");
  expect(pool.stats().size).toBe(0);
  await query;
  expect(pool.stats().created).toBeGreaterThanOrEqual(1);
  await expect.poll(() => pool.stats()).toMatchObject({ size: 4, available: 4 });
});

test("a released lease throws, and so does an SDK client kept from it", async () => {
  const pool = poolWith({});
  let kept;
  let sdk;
  {
    await using lease = await pool.acquire();
    kept = lease;
    sdk = lease.sdk;
    expect(await sdk.query("RETURN 7")).toEqual([7]);
  }
  await expect(kept.query("RETURN 1")).rejects.toMatchObject({ code: "CLOSED" });
  expect(() => sdk.query("RETURN 1")).toThrow(/released/);
  kept.release();
  expect(pool.stats()).toMatchObject({ releases: 1, inUse: 0 });
});

test("a caller gives up on a full pool, and close rejects those still waiting", async () => {
  const pool = poolWith({ maxConnections: 1, acquisitionTimeout: "1500ms" });
  await pool.acquire();
  await expect(pool.acquire()).rejects.toThrow(/within 1.5s: all 1 are in use/);
  const waiting = expect(pool.acquire()).rejects.toMatchObject({ code: "CLOSED" });
  await Promise.all([pool.close(), pool.close(), waiting]);
  expect(pool.stats()).toMatchObject({ acquisitionTimeouts: 1, closed: 1, size: 0 });
});

test("session state never reaches the next holder, and a clean return costs nothing", async () => {
  const pool = poolWith({ maxConnections: 1, onConnectionCreate: (lease) => lease.sdk.set("region", "eu") });
  await pool.query("RETURN 1");
  await pool.lease((lease) => lease.sdk.set("leak", 1));
  expect(pool.stats().created).toBe(1);
  expect(await pool.query("RETURN [$leak, $region]")).toEqual([[undefined, "eu"]]);
  expect(pool.stats().created).toBe(2);
});

test("without resetOnReturn, session state stays", async () => {
  const pool = poolWith({ maxConnections: 1, resetOnReturn: false });
  await pool.lease((lease) => lease.sdk.set("kept", 1));
  expect(await pool.query("RETURN $kept")).toEqual([1]);
});

test("connections are replaced after maxUsageCount and closed after maxIdleTime", async () => {
  const pool = poolWith({
    minConnections: 0,
    maxUsageCount: 2,
    maxIdleTime: "300ms",
    healthCheckInterval: "50ms",
  });
  for (let index = 0; index < 5; index++) await pool.query("RETURN 1");
  expect(pool.stats().created).toBe(3);
  await expect.poll(() => pool.stats()).toMatchObject({ size: 0, closed: 3 });
});

test("health checks replace dead connections", async () => {
  const proxy = await startProxy(freshDatabase());
  const pool = openPool({ ...proxy.database, minConnections: 2, healthCheckInterval: "50ms" });
  await pool.query("RETURN 1");
  await expect.poll(() => pool.stats().size).toBe(2);
  proxy.cut();
  await expect.poll(() => pool.stats()).toMatchObject({ healthCheckFailures: 2, created: 4, size: 2 });
});

test("an unreachable server is tried three times and then named", async () => {
  const proxy = await startProxy(freshDatabase());
  proxy.takeDown();
  const pool = openPool({ ...proxy.database, minConnections: 0, connectionRetryDelay: "5ms" });
  await expect(pool.query("RETURN 1")).rejects.toThrow(`Cannot reach SurrealDB at ${proxy.database.url}`);
  expect(pool.stats().connectionErrors).toBe(3);
});

test("the schema file runs once, and logged queries hold no values", async () => {
  const schemaFile = join(scratchFolder(), "schema.surql");
  writeFileSync(schemaFile, "\ufeffDEFINE TABLE note;\r\nCREATE note:first;");
  const entries = [];
  const pool = poolWith({ schemaFile, logQueries: (entry) => entries.push(entry) });
  const reads = await Promise.all(
    [1, 2, 3].map(() => pool.query(surql`SELECT * FROM note WHERE text != ${"hush"}`)),
  );
  expect(reads.map(([rows]) => rows.length)).toEqual([1, 1, 1]);
  expect(entries).toHaveLength(4);
  expect(JSON.stringify(entries)).not.toContain("hush");
});

test("pools that run one schema file at the same moment all open", async () => {
  const [database, schemaFile] = [freshDatabase(), join(scratchFolder(), "schema.surql")];
  writeFileSync(schemaFile, "{ UPSERT setting:version SET value = 1; LET $slept = sleep(20ms) }");
  const pools = Array.from({ length: 5 }, () => openPool({ ...database, schemaFile, minConnections: 0 }));
  const reads = await Promise.all(pools.map((pool) => pool.query("RETURN setting:version.value")));
  expect(reads.flat()).toEqual([1, 1, 1, 1, 1]);
});

test("the real error of a transaction is reported, not its neighbours'", async () => {
  const failing = poolWith({}).query('BEGIN; CREATE a:1; THROW "the cause"; CREATE a:2; COMMIT');
  await expect(failing).rejects.toMatchObject({
    code: "QUERY_FAILED",
    message: expect.stringContaining("the cause"),
  });
});

test.each([
  ["root", "ROOT"],
  ["namespace", "NAMESPACE"],
  ["database", "DATABASE"],
])("a %s user signs in, by password and by token", async (level, scope) => {
  const database = freshDatabase();
  const user = `${level}_${database.database}`;
  const admin = openPool(database);
  await admin.query(`DEFINE USER ${user} ON ${scope} PASSWORD "pw" ROLES EDITOR`);
  const url = database.url.replace("ws:", "http:").replace("/rpc", "");
  expect(await openPool({ ...database, url, user, password: "pw" }).query("RETURN session::db()")).toEqual([
    database.database,
  ]);

  const where = {
    root: {},
    namespace: { namespace: "suite" },
    database: { namespace: "suite", database: database.database },
  };
  const { access } = await admin.lease((lease) =>
    lease.sdk.signin({ username: user, password: "pw", ...where[level] }),
  );
  expect(await openPool({ ...database, token: access }).query("RETURN 1")).toEqual([1]);
});

test("a wrong password fails at once and is not repeated in the message", async () => {
  const pool = poolWith({ password: "wrong-secret" });
  const error = await pool.query("RETURN 1").catch((error) => error);
  expect(error.code).toBe("AUTHENTICATION_FAILED");
  expect(error.message).not.toContain("wrong-secret");
  expect(pool.stats().connectionErrors).toBe(1);
});

test.each([
  [{ maxConections: 3 }, "maxConections is not known"],
  [{ minConnections: 5, maxConnections: 2 }, "minConnections must not exceed maxConnections, got 5"],
  [{ acquisitionTimeout: "soon" }, "acquisitionTimeout must be a duration"],
])("%j is refused by name", (options, message) => {
  expect(() => createPool(options)).toThrow(message);
});
