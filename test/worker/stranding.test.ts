import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { surql } from "surreal-commands/db";
import { expect, inject, onTestFinished, test } from "vitest";
import { isConflict } from "../../src/conflict.ts";
import { registerWorker, retireWorker } from "../../src/queue/cluster/workers.ts";
import { claim } from "../../src/queue/lifecycle/claim.ts";
import { fireTimers } from "../../src/queue/lifecycle/fall-due.ts";
import { readAddress } from "../../src/store/address.ts";
import { Identity } from "../../src/worker/liveness/identity.ts";
import { scratchFolder } from "../support/database.ts";
import { startProxy } from "../support/proxy.ts";
import { aborted, createGate, setUpQueue } from "../support/queue.ts";

const OWNER = { user: "owner", password: "secret" };

/** A store whose files cannot grow past `blocks`, which is a full disk as far as it can tell. */
async function startStore(folder, blocks) {
  const cli = join(inject("package"), "dist/cli.js");
  const child = spawn(
    "sh",
    ["-c", `ulimit -f ${blocks}; exec "$0" "$1" store start`, process.execPath, cli],
    {
      env: { SURREAL_URL: `rocksdb://${folder}`, SURREAL_USER: OWNER.user, SURREAL_PASSWORD: OWNER.password },
    },
  );
  const exited = once(child, "exit");
  const kill = () => child.kill("SIGKILL") && exited;
  onTestFinished(kill);
  await once(child.stdout, "data");
  return { kill, database: { url: `ws://127.0.0.1:${readAddress(folder).port}`, ...OWNER } };
}

test("a full disk refuses submits with the reason, and fails no command", async () => {
  const folder = scratchFolder();
  const store = await startStore(folder, 4000);
  const { queue, db, define, work, waitForAll } = setUpQueue(store.database);
  const gate = createGate();
  let [started, ended] = [0, 0];
  const whenFull = (write) => async (_, ctx) => {
    started++;
    await gate.opened;
    ended++;
    await write(ctx);
  };
  const commands = Object.entries({
    plain: () => {},
    step: (ctx) => ctx.step("one", () => 1),
    effect: (ctx) => ctx.commitWith(surql`CREATE effect`),
  }).map(([name, write]) => define(name, whenFull(write)));
  await work();
  const ids = await Promise.all(commands.map((command) => queue.submitCommand(command, {})));
  await expect.poll(() => started).toBe(3);

  const full = {
    code: "CONNECTION_FAILED",
    message: expect.stringMatching(/cannot use its disk.*make room/),
  };
  await expect(queue.submitCommand("other", "large", { text: "x".repeat(5e6) })).rejects.toMatchObject(full);
  gate.open();
  await expect.poll(() => ended).toBe(3);
  await expect(queue.submitCommand("other", "small", {})).rejects.toMatchObject(full);

  await store.kill();
  await startStore(folder, "unlimited");
  expect(await waitForAll(ids)).toMatchObject(Array(3).fill({ status: "completed", attempts: 1 }));
  expect(await db.query("count(SELECT * FROM effect)")).toEqual([1]);
  expect(started).toBe(3);
});

// The write that fills the disk fails, yet the engine shows it until its restart.

test("a submit that did not reach the disk is not acknowledged when it is sent again", async () => {
  const { queue } = setUpQueue((await startStore(scratchFolder(), 4000)).database);
  const submit = (unique) => queue.submitCommand("other", "large", { text: "x".repeat(8e5) }, { unique });
  for (const unique of ["a", "b"]) await submit(unique);
  for (const unique of ["c", "c"]) await expect(submit(unique)).rejects.toThrow("cannot use its disk");
});

test.each([
  ["an outcome", "completed", 1],
  ["a cancel", "canceled", 2],
])("%s that did not reach the disk leaves no command running for ever", async (_, shown, runs) => {
  const folder = scratchFolder();
  const store = await startStore(folder, 4000);
  const { queue, define, work, statusOf } = setUpQueue(store.database);
  let [started, hasAborted] = [0, false];
  const task = define("task", async (_, ctx) => {
    if (++started === 1 && shown === "canceled") hasAborted = Boolean(await aborted(ctx));
  });
  const proxy = await startProxy(store.database);
  await work(proxy.database);
  // The disk takes the row twice, at its submit and its claim, and not a third time.
  const id = await queue.submitCommand(task, { text: "x".repeat(8e5) });
  await expect.poll(() => started).toBe(1);
  if (shown === "canceled") await expect(queue.cancelCommand(id)).rejects.toThrow("cannot use its disk");
  await expect.poll(() => statusOf(id)).toBe(shown);
  // The worker has read the row too once it asks for it again, or has aborted the run.
  const asked = () => proxy.count(id.slice("command:".length));
  const before = asked();
  await expect.poll(() => hasAborted || asked() > before + 2).toBe(true);

  await store.kill();
  await startStore(folder, "unlimited");
  await expect.poll(() => statusOf(id)).toBe("completed");
  expect(started).toBe(runs);
});

test("a user's text that reads like a disk failure is an ordinary error", async () => {
  const { db } = setUpQueue();
  const text = "There was a problem with a transaction: IO error: No space left on device";
  await expect(db.query("THROW $text", { text })).rejects.toMatchObject({ code: "QUERY_FAILED" });
});

test("a delayed command still runs if the database's clock steps back after it came due", async () => {
  const { queue, db, define, work, statusOf } = setUpQueue();
  const setClock = (ahead) => db.query(`DEFINE PARAM OVERWRITE $command_clock VALUE ${ahead}`);
  const tickets = async () => (await db.query("count(SELECT * FROM command_ready)"))[0];
  const id = await queue.submitCommand(
    define("later", () => {}),
    {},
    { delay: "1h" },
  );
  const [timers] = await db.query("SELECT VALUE id FROM command_due");

  // Between reading a timer and firing it.
  await fireTimers(db, timers);
  await setClock("2h");
  await fireTimers(db, timers);
  expect(await tickets()).toBe(1);

  // Between firing it and the claim.
  await setClock("0s");
  await work();
  await expect.poll(tickets).toBe(0);
  expect(await statusOf(id)).toBe("new");
  await setClock("2h");
  await expect.poll(() => statusOf(id)).toBe("completed");
});

test("a claim that is under way while its worker leaves strands nothing", async ({ skip }) => {
  const { queue, db, app, statusOf } = setUpQueue();
  const id = await queue.submitCommand(app, "any", {});
  skip((await db.dialect()).major < 3, "Holding a claim open takes an interactive transaction.");
  const [[ticket]] = await db.query("SELECT * FROM command_ready");
  const identity = new Identity(await registerWorker(db, { commands: [], dead_after: 10_000 }));

  const transaction = await db.begin();
  const [{ rows }] = await claim(transaction, identity.id, identity.takeStamp(), [{ ticket, count: 1 }]);
  expect(rows).toHaveLength(1);
  await retireWorker(db, identity.id, identity.lastRecord);
  await expect(transaction.commit()).rejects.toSatisfy(isConflict);
  expect(await statusOf(id)).toBe("new");
});

test("a ticket that lists canceled and deleted commands holds up none of the others", async () => {
  const { queue, db, define, work, statusOf } = setUpQueue();
  const job = define("job", () => {});
  const ids = await Promise.all([0, 1, 2].map((n) => queue.submitCommand(job, { n })));
  await queue.cancelCommand(ids[0]);
  await db.query("DELETE command WHERE args.n = 1");
  await work();
  await expect.poll(() => statusOf(ids[2])).toBe("completed");
});

test("a transaction that gets no pooled connection in time spends no attempt", async ({ skip }) => {
  const { queue, db, define, work } = setUpQueue();
  skip((await db.dialect()).major < 3, "It takes an interactive transaction.");
  let [lease, runs] = [undefined, 0];
  const job = define("job", async (_, ctx) => {
    if (++runs > 1) lease?.release();
    else lease = await ctx.db.acquire();
    await ctx.transaction();
  });
  await work({ pool: { minConnections: 1, maxConnections: 1, acquisitionTimeout: "2s" } });
  expect(await queue.executeCommand(job, {})).toMatchObject({ status: "completed", attempts: 1 });
  expect(runs).toBe(2);
});

test.for(["a new", "a used"])(
  "a claim into %s record that is under way cannot commit once a pause has returned",
  async (kind, { skip }) => {
    const { queue, db, app, statusOf } = setUpQueue();
    const ids = await queue.submitCommands(Array(2).fill({ app, name: "any" }));
    skip((await db.dialect()).major < 3, "Holding a claim open takes an interactive transaction.");
    const identity = new Identity(await registerWorker(db, { commands: [], dead_after: 10_000 }));
    const claimOne = async (on) => {
      const [[ticket]] = await db.query("SELECT * FROM command_ready");
      const stamp = identity.takeStamp();
      await claim(on, identity.id, stamp, [{ ticket, count: 1 }]);
      return identity.open(stamp, 1);
    };
    const first = await claimOne(db);
    if (kind === "a used") first.settle();

    const transaction = await db.begin();
    await claimOne(transaction);
    await queue.pauseCommands(app);
    await expect(transaction.commit()).rejects.toSatisfy(isConflict);
    expect(await Promise.all(ids.map(statusOf))).toEqual(["running", "new"]);
  },
);
