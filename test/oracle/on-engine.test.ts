import { command } from "surreal-commands";
import { createTestQueue } from "surreal-commands/testing";
import { expect, onTestFinished, test, vi } from "vitest";
import { readLogs } from "../../src/monitor/logs.ts";
import { idText, parseCommandId } from "../../src/queue/ids.ts";
import { DatabaseStore } from "../../src/worker/replay/database-store.ts";
import { randomStream } from "../faults/random.ts";
import { sized } from "../support/length.ts";
import { seedOfCommit } from "../support/seed.ts";
import { comparable, UNBROKEN } from "./oracle.ts";
import { Probe, play, RETRY, ROUND } from "./play.ts";
import { input, makeProgram, perform } from "./program.mjs";

const seed = Number(process.env.ORACLE_SEED ?? seedOfCommit());
const [HANDLERS, MOST_ROUNDS] = sized([12, 5], [120, 10]);

/** Handlers that end within the rounds, each with its events and what it does unbroken and in memory. */
async function drawHandlers() {
  const handlers = [];
  for (let next = seed; handlers.length < HANDLERS; next++) {
    const program = makeProgram(randomStream(next, "program"), { hasGates: false });
    const { record, events, writes } = await play(program, UNBROKEN, {
      random: randomStream(next, "events"),
    });
    if (events.length <= MOST_ROUNDS)
      handlers.push({ program, events, writes, expected: comparable(record) });
  }
  return handlers;
}

/** Has each command lose its claim at the write that its case names. */
function dropRuns(cases) {
  const { write } = DatabaseStore.prototype;
  const spy = vi.spyOn(DatabaseStore.prototype, "write").mockImplementation(async function (what, own) {
    const one = cases.get(idText(what.row.id));
    if (!one || !what.additions?.length || one.made++ !== one.dropAt) return write.call(this, what, own);
    one.wasDropped = true;
    if (one.isStored) await write.call(this, what, own);
    return undefined;
  });
  onTestFinished(() => spy.mockRestore());
}

async function recordOf(queue, id, { probe }) {
  const { status, result, errorMessage, errors, progress } = await queue.getCommandStatus(id);
  const [children, written] = await queue.db.query(
    "SELECT name, args FROM command WHERE submitted_by = $row; SELECT node, state FROM written WHERE by = $id",
    { id, row: parseCommandId(id) },
  );
  const chunks = [];
  if (status === "completed") for await (const chunk of queue.streamCommand(id)) chunks.push(chunk);
  return {
    status,
    failures: errors.length,
    result: result?.seen,
    message: status === "failed" ? errorMessage.replace(/command:\w+/, "child") : undefined,
    progress: status === "completed" ? progress : undefined,
    ...(status === "completed" && { chunks }),
    lines: (await readLogs(queue.db, parseCommandId(id))).map(({ message }) => message).sort(),
    children: children.map(({ name, args }) => `${name} ${args.node} ${args.state}`).sort(),
    written: written.map(({ node, state }) => `${node} ${state}`).sort(),
    worked: [...probe.worked].sort(),
    problems: [...probe.problems],
  };
}

test("on the real engine, dropped at each write, handlers do what they do unbroken", {
  timeout: 900_000,
}, async () => {
  const [app, cases] = [`oracle_${crypto.randomUUID().slice(0, 8)}`, new Map()];
  const commands = [
    command("program", {
      app,
      input,
      retry: RETRY,
      handler: (args, ctx) => perform(args, ctx, cases.get(ctx.commandId).probe.of(ctx)),
    }),
    command("called", {
      app,
      handler: ({ node, fails }, ctx) =>
        ctx.receive("end").then(() => (fails ? Promise.reject(new Error("It broke.")) : { node })),
    }),
    command("submitted", { app, handler() {} }),
  ];
  await using queue = await createTestQueue({ commands, maxTasks: 50 });
  await queue.db.query("DEFINE TABLE written");
  const all = (await drawHandlers()).flatMap((handler) =>
    Array.from({ length: handler.writes * 2 }, (_, n) => ({
      ...handler,
      dropAt: n >> 1,
      isStored: n % 2,
      made: 0,
      probe: new Probe(),
    })),
  );
  const ids = await queue.submitCommands(
    all.map(({ program }) => ({ app, name: "program", args: { program: JSON.stringify(program) } })),
  );
  for (const [index, id] of ids.entries()) cases.set(id, all[index]);
  dropRuns(cases);

  await queue.runUntilIdle();
  for (let round = 0; round < MOST_ROUNDS; round++) {
    await queue.advanceTime(ROUND);
    await queue.runUntilIdle();
    const [called] = await queue.db.query(
      "SELECT id, submitted_by, args.node AS node FROM command WHERE name = 'called' AND status = 'new'",
    );
    const sends = [...cases].map(([id, { events }]) => {
      const { message, child } = events[round] ?? {};
      const to = called.find(({ submitted_by, node }) => node === child && idText(submitted_by) === id);
      return message
        ? queue.sendToCommand(id, message, { round })
        : to && queue.sendToCommand(idText(to.id), "end");
    });
    // One whose last wait ended with the round has no use for its event.
    for (const { reason } of await Promise.allSettled(sends))
      if (reason) expect(reason.code).toBe("COMMAND_ENDED");
    await queue.runUntilIdle();
  }

  for (const [id, one] of cases) {
    const { program, events, dropAt, isStored, expected } = one;
    const about = `With ORACLE_SEED=${seed}: ${JSON.stringify({ program, events, dropAt, isStored })}`;
    expect(expected, about).toMatchObject(await recordOf(queue, id, one));
  }
  expect(all.filter(({ wasDropped }) => wasDropped).length).toBeGreaterThan(HANDLERS);
});
