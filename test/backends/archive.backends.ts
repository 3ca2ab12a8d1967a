import { expect, inject, test } from "vitest";
import { FORMAT } from "../../src/queue/format/format-check.ts";
import { isArchived } from "../../src/queue/journal/archive-state.ts";
import { advanceClock } from "../../src/queue/time.ts";
import { variablesOf } from "../support/database.ts";
import { runCli } from "../support/processes.ts";
import { startProxy } from "../support/proxy.ts";
import { createGate, setUpQueue } from "../support/queue.ts";
import { setUpWorkers } from "../support/worker-process.ts";
import { overHttp } from "./engines.ts";

const archive = inject("clickhouse");

/** Reads without FINAL, so that a second copy shows. */
function historyOf({ namespace, database }) {
  const backend = overHttp();
  return () =>
    backend.query("SELECT * FROM command_history WHERE queue = {queue:String} ORDER BY ended", {
      queue: `${namespace}/${database}`,
    });
}

async function archiveProxy() {
  const proxy = await startProxy({ url: archive });
  return { ...proxy, url: `http://${new URL(proxy.database.url).host}` };
}

const rowCount = async (db) => (await db.query("SELECT VALUE id FROM command"))[0].length;

/** A logger that opens a gate at the first warning with this text. */
function listener(text) {
  const gate = createGate();
  const say = (...args) => String(args.at(-1)).includes(text) && gate.open();
  const logger = {
    level: "info",
    isLevelEnabled: () => false,
    child: () => logger,
    debug() {},
    info() {},
    warn: say,
    error: say,
  };
  return { logger, heard: gate.opened };
}

test("history shows each ending as it happens, with nothing pruned", async () => {
  const { app, database, db, queue, define, work, waitForAll } = setUpQueue();
  let broken = true;
  const flaky = define("flaky", ({ fail }) => {
    if (fail && broken) throw new Error("no luck");
    return { ok: true };
  });
  const quick = define("quick", { keep: "none", handler() {} });
  await work({ archive });
  const history = historyOf(database);
  const ids = await Promise.all(
    [true, false, false].map((fail) => queue.submitCommand(flaky, { fail }, { tenant: "acme" })),
  );
  await waitForAll(ids);
  await queue.submitCommand(quick, {});
  await expect.poll(history).toHaveLength(4);
  broken = false;
  await queue.retryCommand(ids[0]);
  await expect.poll(history).toHaveLength(5);
  expect((await history()).filter(({ command }) => command === ids[0])).toMatchObject([
    { status: "failed", error_message: "no luck", args: '{"fail":true}', tenant: "acme" },
    { status: "completed", result: '{"ok":true}' },
  ]);
  expect(await rowCount(db)).toBe(3);

  const env = { ...variablesOf(database), SURREAL_COMMANDS_ARCHIVE_URL: archive };
  const [json, table] = await Promise.all([
    runCli(["history", "--json", "--by", "command,tenant"], { env }),
    runCli(["history", "--tenant", "acme"], { env }),
  ]);
  expect(JSON.parse(json.stdout)).toMatchObject([
    {
      command: `${app}.flaky`,
      tenant: "acme",
      total: 4,
      failed: 1,
      failureRate: 0.25,
      p50: expect.any(Number),
    },
    { command: `${app}.quick`, tenant: "", total: 1, failureRate: 0 },
  ]);
  expect(table.stdout).toMatch(/^day +command +tenant +total.*p99\n\d{4}-\d\d-\d\d +app_\w+\.flaky +acme /);
});

test("no worker prunes while the archive is down, with an archive of its own or not", async () => {
  const { database, db, queue, define, work, waitForAll } = setUpQueue();
  const job = define("job", ({ n }) => ({ n }));
  const proxy = await archiveProxy();
  proxy.takeDown();
  const [attached, plain] = [listener("Cannot reach ClickHouse"), listener("prunes nothing")];
  const first = await work({ archive: proxy.url });
  await waitForAll(await Promise.all([1, 2, 3].map((n) => queue.submitCommand(job, { n }))));
  await first.close();
  await advanceClock(db, 5000);
  await work({ keep: "1s", logger: plain.logger });
  await work({ keep: "1s", archive: proxy.url, logger: attached.logger });
  await Promise.all([attached.heard, plain.heard]);
  expect(await rowCount(db)).toBe(3);

  proxy.restore();
  await expect.poll(() => rowCount(db)).toBe(0);
  expect((await historyOf(database)()).map(({ result }) => result).sort()).toEqual([
    '{"n":1}',
    '{"n":2}',
    '{"n":3}',
  ]);

  expect((await runCli(["history", "detach", "--yes"], { env: variablesOf(database) })).code).toBe(0);
  expect(await isArchived(db)).toBe(false);
});

test("a worker killed after copying, before it saved its place, leaves one copy of each", async () => {
  const { database, spawn, submitMany, waitForAll } = setUpWorkers();
  const { db } = setUpQueue(database);
  const history = historyOf(database);
  const env = { SURREAL_COMMANDS_ARCHIVE_URL: archive };
  const worker = await spawn({ env });
  await db.query(
    "DEFINE EVENT unsaved ON command_cursor WHEN $after.id = command_cursor:archive_new_completed THEN { THROW 'not saved' }",
  );
  const ids = await submitMany(20, "run");
  await waitForAll(ids);
  await expect.poll(history).toHaveLength(20);
  worker.child.kill("SIGKILL");
  await worker.exited;
  await db.query("REMOVE EVENT unsaved ON command_cursor");

  await advanceClock(db, 120_000);
  await spawn({ env: { ...env, SURREAL_COMMANDS_KEEP: "1s" } });
  await expect
    .poll(async () => (await db.query("RETURN command_cursor:archive_late_completed.after"))[0])
    .toBeDefined();
  await expect.poll(() => rowCount(db)).toBe(0);
  expect((await history()).map(({ command, detailed }) => detailed && command).sort()).toEqual(
    ids.toSorted(),
  );
});

test("an ending that commits behind the walk is still copied, whatever its row holds", async () => {
  const { database, db, queue, define, work } = setUpQueue();
  const job = define("job", () => {});
  const history = historyOf(database);
  await work({ archive });
  await queue.executeCommand(job, {});
  await expect
    .poll(async () => (await db.query("RETURN command_cursor:archive_new_completed.after"))[0])
    .toBeDefined();
  await db.query(`{
    CREATE command:late SET self = command:late, app = 5, status = 'completed', created = 'never', error_message = { odd: true };
    CREATE command_event:['completed', command_cursor:archive_new_completed.after[0] - 1, 'late']
      SET kind = 'completed', format = ${FORMAT}, groups = [{ app: 5, tenant: '', ids: [command:late] }]; }`);
  await advanceClock(db, 61_000);
  await expect.poll(history).toMatchObject([{ app: expect.any(String) }, {}]);
  expect((await history()).find(({ command }) => command === "command:late")).toMatchObject({
    app: "5",
    detailed: true,
  });
});
