import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, inject, test } from "vitest";
import { readLogs } from "../../src/monitor/logs.ts";
import { parseCommandId } from "../../src/queue/ids.ts";
import { advanceClock } from "../../src/queue/time.ts";
import { openPool, variablesOf } from "../support/database.ts";
import { startNode } from "../support/processes.ts";
import { setUpWorkers } from "../support/worker-process.ts";

/** The same handlers for both versions. Each ends up waiting for an hour, or for the message "go". */
const HANDLERS = `
  import { appendFileSync } from "node:fs";
  const note = (what) => void appendFileSync("effects", what + "\\n");
  const define = (name, handler) => command(name, { app: "old", handler });
  const mail = define("mail", ({ to }) => note("mail to " + to));
  define("talker", async function* (_, ctx) {
    ctx.log.info({ pid: process.pid }, "Begun");
    await ctx.submit(mail, { to: "talker", about: "more" });
    yield "before";
    await ctx.step("one", () => note("one"));
    await ctx.step("asks", async () => { await ctx.submit(mail, { to: "asks", about: "more" }); await ctx.receive("go"); });
    ctx.log.info("Woken");
    yield "after";
  });
  define("snoozer", async (_, ctx) => {
    await ctx.submit(mail, { to: "snoozer" });
    if (IS_OLD) ctx.snooze("1h");
  });
  define("card", async (_, ctx) => {
    const paid = await ctx.step("card", () => { note("card"); if (IS_OLD) throw new Error("Declined."); })
      .catch(({ message }) => ctx.step("invoice", () => note("invoice") ?? message));
    await ctx.sleep("wait", "1h");
    return paid;
  });
  define("approvals", async (_, ctx) => [await ctx.step("a", () => ctx.receive("go")), await ctx.step("b", () => ctx.receive("go"))]);
  define("verdict", async (_, ctx) => {
    const verdict = await Promise.race(["approve", "cancel"].map((name) => ctx.receive(name).then(() => name)));
    await ctx.step(verdict, () => note(verdict));
    await ctx.sleep("wait", "1h");
  });
  define("looper", async (_, ctx) => {
    for (let n = 0; n < 3; n++) {
      await ctx.call("call " + n, mail, { to: "looper " + n });
      await ctx.sleep("nap " + n, n === 1 ? "1h" : 1);
    }
  });`;

const NAMES = ["talker", "snoozer", "card", "approvals", "verdict", "looper"];

test("commands that 0.2.0 left asleep finish, and repeat nothing", async () => {
  const { cwd, database, queue, spawn, waitForAll } = setUpWorkers();
  const script = `
    import { command, listSteps, sendToCommand, startWorker, submitCommand } from ${JSON.stringify(join(inject("releases")["0.2.0"], "dist/index.js"))};
    const IS_OLD = true;
    ${HANDLERS}
    const ids = {};
    for (const name of ${JSON.stringify(NAMES)}) ids[name] = await submitCommand("old", name);
    await sendToCommand(ids.approvals, "go", "Ann");
    await sendToCommand(ids.verdict, "cancel");
    do await startWorker({ logLevel: "silent", once: true });
    while ((await listSteps(ids.looper)).length < 4);
    await sendToCommand(ids.verdict, "approve");
    console.log(JSON.stringify(ids));
    process.exit(0);`;
  const flags = ["--disable-warning=SurrealCommandsWarning", "--input-type=module", "-e", script];
  const { stdout, stderr } = await startNode(flags, { cwd, env: variablesOf(database) }).exited;
  expect(stderr).toBe("");
  const ids = JSON.parse(stdout);
  const effects = () => readFileSync(join(cwd, "effects"), "utf8").trim().split("\n");
  const before = effects().length;

  const db = openPool(database);
  writeFileSync(
    join(cwd, "commands/old.js"),
    `import { command } from "surreal-commands"; const IS_OLD = false; ${HANDLERS}`,
  );
  await queue.sendToCommand(ids.talker, "go");
  await queue.sendToCommand(ids.approvals, "go", "Bob");
  await advanceClock(db, 2 * 36e5);
  await spawn();
  expect((await waitForAll(NAMES.map((name) => ids[name]))).map(({ result }) => result)).toEqual([
    {},
    {},
    { output: "Declined." },
    ["Ann", "Bob"],
    {},
    {},
  ]);
  expect(effects().slice(before)).toEqual(["mail to looper 2"]);
  expect(
    await db.query(
      "count(SELECT id FROM command WHERE name = 'mail' AND !string::starts_with(args.to, 'looper'))",
    ),
  ).toEqual([3]);
  const chunks = [];
  for await (const chunk of queue.streamCommand(ids.talker)) chunks.push(chunk);
  expect(chunks).toEqual(["before", "after"]);
  expect((await readLogs(db, parseCommandId(ids.talker))).map(({ message }) => message)).toEqual([
    "Begun",
    "Woken",
  ]);
});
