import { createQueue } from "surreal-commands";
import { RecordId } from "surreal-commands/db";
import { describe, expect, onTestFinished, test } from "vitest";
import { readOverview } from "../../src/monitor/overview.ts";
import { tail } from "../../src/monitor/tail.ts";
import { MIGRATIONS } from "../../src/queue/format/migrations.ts";
import { parseCommandId } from "../../src/queue/ids.ts";
import { applyMigrations } from "../../src/schema/apply.ts";
import { readLedger } from "../../src/schema/ledger.ts";
import { callerOf, setUpApi } from "../http/set-up-api.ts";
import { tableInfo } from "../support/database.ts";
import { setUpQueue } from "../support/queue.ts";
import { open } from "./open-export.ts";

async function schemaOf(db) {
  const [{ tables, functions, params }] = await db.query("INFO FOR DB");
  const names = Object.keys(tables).filter((name) => !name.startsWith("command_access"));
  const infos = await Promise.all(names.map(async (name) => [name, await tableInfo(db, name)]));
  // An export respells a function's text, and names a field's permissions.
  const brief = infos.map(([name, { fields, events }]) => [name, Object.keys(fields), Object.keys(events)]);
  return { tables: brief, functions: Object.keys(functions), params: Object.keys(params) };
}

describe.each(["format-1", "format-2"])("%s", (format) => {
  test("is not upgraded while one of its workers is alive, and names that worker", async () => {
    const { queue, db, ids } = await open(format);
    const [[{ id, pid, host }]] = await db.query(
      "UPDATE command_worker SET beat_at = time::now(), dead_after = 60000",
    );
    const before = await readLedger(db, "command_migration");
    await expect(queue.submitCommand("shop", "echo")).rejects.toMatchObject({
      code: "UNSUPPORTED",
      message: expect.stringContaining(`alive: ${id.id} (process ${pid} on ${host}). Stop it`),
    });
    expect(await readLedger(db, "command_migration")).toEqual(before);

    await db.query("UPDATE command_worker SET beat_at = time::now() - 61s");
    expect((await queue.getCommandStatus(ids.completed)).status).toBe("completed");
    await expect(db.query("UPDATE command_worker SET beat_at = time::now()")).rejects.toThrow(
      "Upgrade the package",
    );
  });

  test("ends with the tables, fields, events and functions of a new queue", async () => {
    const [upgraded, fresh] = [await open(format), setUpQueue()];
    await Promise.all([upgraded.queue.listSchedules(), fresh.queue.listSchedules()]);
    expect(await schemaOf(upgraded.db)).toEqual(await schemaOf(fresh.db));
  });

  test("is upgraded once when several processes connect together", async () => {
    const { db, database } = await open(format);
    const queues = Array.from({ length: 4 }, () => createQueue(database));
    onTestFinished(() => Promise.all(queues.map((queue) => queue.close())));
    await Promise.all(queues.map((queue) => queue.submitCommand("shop", "echo")));
    expect((await readOverview(db)).counts).toEqual({
      new: 28,
      running: 1,
      completed: 4,
      failed: 1,
      canceled: 1,
    });
  });

  test("has a revision for each row of a claim", async () => {
    const { queue, db } = await open(format);
    await queue.listSchedules();
    const [claims] = await db.query("SELECT ids, revs FROM command_claim WHERE ids");
    expect(claims.length).toBeGreaterThan(0);
    for (const { ids, revs } of claims) expect(revs).toHaveLength(ids.length);
  });
});

test("a user who may only read is refused, before an upgrade and in the middle of one", async () => {
  const { db, database, queue } = await open("format-2");
  await db.query('DEFINE USER reader ON DATABASE PASSWORD "pw" ROLES VIEWER');
  const reader = createQueue({ ...database, user: "reader", password: "pw" });
  onTestFinished(() => reader.close());
  const refusal = { code: "AUTHENTICATION_FAILED", message: expect.stringContaining("EDITOR") };
  await expect(reader.listSchedules()).rejects.toMatchObject(refusal);
  await applyMigrations(db, MIGRATIONS.slice(0, 5), "command_migration");
  await expect(reader.listSchedules()).rejects.toMatchObject(refusal);
  await queue.listSchedules();
  expect(await reader.listSchedules()).toHaveLength(1);
});

describe("what format 1 stored in a shape of its own", () => {
  test("log lines are in the tail, and lists find old commands", async () => {
    const { queue, db, ids } = await open("format-1");
    expect((await queue.listCommands({ tenant: "acme", name: "echo" })).commands).toMatchObject([
      { commandId: ids.completed },
    ]);
    const events = [];
    for await (const event of tail(db, { since: new Date(1), follow: false })) events.push(event);
    expect(events.filter(({ type }) => type === "log")).toMatchObject([{ message: "hello" }]);
  });

  test("steps are listed, however many, and no retry guesses at their order", async () => {
    const { queue, db, ids } = await open("format-1");
    const failed = parseCommandId(ids.failed);
    const steps = Array.from({ length: 2100 }, (_, n) => ({
      id: [failed, `s${n}`],
      name: `s${n}`,
      value: n,
    }));
    await db.query("INSERT INTO command_step $steps RETURN NONE", { steps });
    expect(await queue.listSteps(ids.asleep)).toMatchObject([
      { name: "first", kind: "step", value: { isFirstLife: true } },
      { name: "nap", kind: "sleep" },
    ]);
    expect(await db.query("count(SELECT id FROM command_step WHERE position = 0)")).toEqual([2102]);
    await expect(queue.retryCommand(ids.failed, { fromStep: "s7" })).rejects.toThrow("without the order");
  });

  test("a schedule's last command is among its runs", async () => {
    const { queue, db, ids } = await open("format-1");
    await db.query(`UPDATE command_schedule SET last_command = ${ids.completed}`);
    expect(await queue.listSchedules()).toMatchObject([{ runs: [{ commandId: ids.completed }] }]);
  });

  test("an Idempotency-Key gets the holder of its unique key again", async () => {
    const request = ["POST /v1/commands", { app: "shop", name: "echo" }, { "idempotency-key": "k" }];
    const today = await setUpApi();
    today.define("echo", { app: "shop", handler() {} });
    await today.work();
    await (await today.signIn("service", "acme", "submitter"))(...request);
    const [[record]] = await today.db.query("SELECT * FROM command_request");

    const old = await open("format-1");
    await old.db.query("INSERT INTO command_request $record", {
      record: {
        ...record,
        ids: [new RecordId("command", "never")],
        holders: [parseCommandId(old.ids.unique)],
      },
    });
    const { server } = await setUpApi({}, old);
    expect((await callerOf(server.url, old.token)(...request)).body.id).toBe(old.ids.unique);
  });
});
