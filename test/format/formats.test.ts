import { createAccess } from "surreal-commands/access";
import { Decimal, RecordId } from "surreal-commands/db";
import { describe, expect, test } from "vitest";
import { readLogs } from "../../src/monitor/logs.ts";
import { readOverview } from "../../src/monitor/overview.ts";
import { MIGRATIONS } from "../../src/queue/format/migrations.ts";
import { parseCommandId } from "../../src/queue/ids.ts";
import { advanceClock } from "../../src/queue/time.ts";
import { checksumOf, readLedger } from "../../src/schema/ledger.ts";
import { defineShop } from "./commands.ts";
import { exportsLike, open } from "./open-export.ts";

const formats = exportsLike(/^(format-\d+)\.surql$/);
const commands = defineShop(false);

async function chunksOf(queue, id) {
  const chunks = [];
  for await (const chunk of queue.streamCommand(id)) chunks.push(chunk);
  return chunks;
}

test("each migration is in an export, as it is today", async () => {
  const exported = [];
  for (const format of formats)
    exported.push(...(await readLedger((await open(format)).db, "command_migration")));
  const stepsOf = (entries) => new Set(entries.map(({ name, checksum }) => `${name} ${checksum}`));
  const advice =
    "A step is new or edited: see 'Changing the stored format' in docs/internals/architecture.md";
  expect(stepsOf(exported), advice).toEqual(
    stepsOf(MIGRATIONS.map(({ name, up }) => ({ name, checksum: checksumOf(up) }))),
  );
});

describe.each(formats)("%s", (format) => {
  test("opens whole", async () => {
    const { queue, db, ids, token } = await open(format);
    const statuses = await queue.getCommandStatuses(Object.values(ids));
    const found = Object.fromEntries(Object.keys(ids).map((name, index) => [name, statuses[index]]));
    expect(found).toMatchObject({
      completed: { status: "completed", tenant: "acme", attempts: 1 },
      failed: { status: "failed", errorMessage: "out of stock", errors: [{ attempt: 1 }] },
      canceled: { status: "canceled" },
      running: { status: "running", dependants: [ids.blocked] },
      blocked: { status: "new", parents: [ids.running] },
      backoff: { status: "new", attempts: 1 },
      asleep: { status: "new" },
      delayed: { status: "new" },
    });
    expect(found.completed.result).toEqual({
      at: new Date(0),
      price: new Decimal("1.1"),
      owner: new RecordId("user", "ada"),
      text: "grüß",
    });
    expect((await readOverview(db)).counts).toEqual({
      new: 24,
      running: 1,
      completed: 4,
      failed: 1,
      canceled: 1,
    });
    expect((await queue.listCommands({ limit: 100 })).commands).toHaveLength(31);
    expect(await readLogs(db, parseCommandId(ids.talking))).toMatchObject([{ message: "hello" }]);
    expect(await chunksOf(queue, ids.talking)).toEqual(["a", "b"]);
    expect(await queue.submitCommand("shop", "echo", {}, { unique: "once" })).toBe(ids.unique);
    expect(await createAccess(db).verifyToken(token)).toMatchObject({ tenant: "acme", roles: ["submitter"] });
  });

  test("its work is finished", async () => {
    const { queue, db, ids, waiting, work, waitForAll } = await open(format);
    await advanceClock(db, 2 * 864e5);
    await work({ commands, deadAfter: "1s" });
    await queue.retryCommand(ids.failed);
    const ended = await waitForAll([
      ids.running,
      ids.blocked,
      ids.backoff,
      ids.asleep,
      ids.delayed,
      ids.failed,
    ]);
    expect(ended.map(({ result }) => result)).toEqual([
      { total: 7 },
      { total: 7 },
      { attempt: 2 },
      { isFirstLife: true },
      { name: "echo" },
      { name: "failing" },
    ]);
    expect(await waitForAll(ended[1].dependants)).toMatchObject([{ status: "completed" }]);

    expect((await queue.getCommandStatus(waiting[0])).status).toBe("new");
    await queue.resumeCommands("shop");
    expect((await waitForAll(waiting)).map(({ result }) => result.n)).toEqual([...waiting.keys()]);
    const lastTick = async () => (await queue.listSchedules())[0].lastCommandId;
    await expect.poll(lastTick).toBeDefined();
    expect((await queue.waitForCommand(await lastTick())).status).toBe("completed");
  });
});

test.each(exportsLike(/^(format-\d+-asleep)\.surql$/))(
  "%s goes on from what it has stored",
  async (format) => {
    const { queue, db, ids, work, waitForAll } = await open(format);
    const { napping, calling, asking } = ids;
    const sleepers = await queue.getCommandStatuses([napping, calling, asking]);
    expect(sleepers.map(({ waitReason }) => waitReason)).toEqual(["snoozed", "child", "message"]);
    const stepsOf = async (id) => (await queue.listSteps(id)).map(({ name, status }) => `${name} ${status}`);
    const begun = ["first completed", "mail completed", "mail completed"];
    expect(
      await Promise.all([napping, calling, asking].map(async (id) => (await stepsOf(id)).slice(0, 3))),
    ).toEqual([begun, begun, begun]);
    expect((await stepsOf(calling)).slice(3)).toEqual(["one completed", "two waiting"]);
    expect((await stepsOf(asking)).slice(3)).toEqual(["approval completed", "approval waiting"]);

    await advanceClock(db, 2 * 864e5);
    await work({ commands });
    await queue.resumeCommands("shop");
    await queue.sendToCommand(asking, "approval", { by: "second" });
    const old = { isFirstLife: true };
    const stored = {
      first: { ...old, at: new Date(0) },
      child: expect.stringMatching(/^command:/),
      last: false,
    };
    expect((await waitForAll([napping, calling, asking])).map(({ result }) => result)).toEqual([
      stored,
      { ...stored, answer: [old, old, old] },
      { ...stored, answer: [{ by: "first" }, { by: "second" }, { text: "not read yet" }] },
    ]);
    for (const id of [napping, calling, asking])
      expect(await chunksOf(queue, id)).toEqual(["before", "after"]);
    // No child was submitted again.
    expect((await readOverview(db)).counts).toEqual({
      new: 0,
      running: 0,
      completed: 9,
      failed: 0,
      canceled: 0,
    });
  },
);

test("access tables from a newer version are refused", async () => {
  const { db } = await open(formats[0]);
  await db.query("CREATE command_access_migration:`9999_future` SET applied_at = time::now() + 100y");
  await expect(createAccess(db).listTenants()).rejects.toThrow(
    "newer surreal-commands (stored format 9999_future)",
  );
});
