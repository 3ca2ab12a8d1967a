import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, inject, test } from "vitest";
import { readOverview } from "../../src/monitor/overview.ts";
import { needsIntake } from "../../src/queue/format/intake.ts";
import { readFigures } from "../../src/queue/journal/counts.ts";
import { openPool, variablesOf } from "../support/database.ts";
import { LONG } from "../support/length.ts";
import { runCli, startExecutable, startNode } from "../support/processes.ts";
import { killHost } from "../support/store.ts";
import { setUpWorkers } from "../support/worker-process.ts";
import { RELEASES } from "./global-setup.ts";

/** Runs a script against a release, whose exports it has as `old`. */
function startOld(version, { cwd, database }, script) {
  const module = `
    import { appendFileSync, existsSync } from "node:fs";
    import { setTimeout as sleep } from "node:timers/promises";
    import * as old from ${JSON.stringify(join(inject("releases")[version], "dist/index.js"))};
    const many = (count, name, options) => Array.from({ length: count }, (_, n) => ({ app: "job", name, args: { n }, ...options }));
    ${script}`;
  return startNode(["--disable-warning=SurrealCommandsWarning", "--input-type=module", "-e", module], {
    cwd,
    env: variablesOf(database ?? {}),
  });
}

async function expectBooksToMatch({ queue }, db, completed) {
  await expect.poll(() => needsIntake(db), { timeout: 150_000, interval: 200 }).toBe(false);
  expect((await readOverview(db)).counts).toEqual({ new: 0, running: 0, completed, failed: 0, canceled: 0 });
  expect((await readFigures(db)).totals.reduce((sum, { outcomes }) => sum + outcomes.completed, 0)).toBe(
    completed,
  );
  for (const status of [undefined, "completed"]) {
    let [listed, cursor] = [0];
    do {
      const page = await queue.listCommands({ status, cursor, limit: 1000 });
      [listed, cursor] = [listed + page.commands.length, page.cursor];
    } while (cursor);
    expect(listed).toBe(completed);
  }
}

const untilAllCompleted = (db) =>
  expect
    .poll(async () => (await db.query("count(SELECT id FROM command WHERE status != 'completed')"))[0], {
      timeout: 150_000,
      interval: 500,
    })
    .toBe(0);

const cursorOf = async (db, name) => (await db.query(`RETURN command_cursor:${name}.after`))[0] ?? [];

/** Leaves 300 commands that have ended, and `waiting` that are ready, delayed or blocked. */
const fill = (waiting) => `
  old.command("done", { app: "job", handler: (_, ctx) => ctx.step("only", () => ctx.log.info("done")) });
  const worker = await old.startWorker({ logLevel: "silent" });
  await Promise.all((await old.submitCommands(many(300, "done"))).map((id) => old.waitForCommand(id)));
  await worker.close();
  await old.submitCommands([...many(${waiting - 100}, "run"), ...many(50, "run", { delay: "2s" })]);
  const flow = old.workflow();
  flow.add("job", "run").after(Array.from({ length: 49 }, () => flow.add("job", "run")));
  await old.submitWorkflow(flow);`;

describe.each(Object.keys(RELEASES))("%s", (version) => {
  test(
    "a large store is upgraded through kills, finishes its work once, and has its books right",
    LONG,
    async () => {
      const site = setUpWorkers();
      const db = openPool(site.database);
      expect(await startOld(version, site, fill(4100)).exited).toMatchObject({ code: 0, stderr: "" });

      // Each of these holds one transaction open, so that the kill comes in the middle of the work.
      const stall = (name, when) =>
        db.query(
          `DEFINE EVENT OVERWRITE stall ON command_cursor WHEN $after.id = command_cursor:${name} AND ${when} THEN { LET $slept = sleep(500ms) }`,
        );
      const options = { cwd: site.cwd, env: variablesOf(site.database) };
      await stall("conversion", "$after.after[1] > 8");
      const converting = startExecutable("cli", ["pause", "job"], options);
      await expect
        .poll(async () => (await cursorOf(db, "conversion"))[1], { interval: 5 })
        .toBeGreaterThan(7);
      await converting.kill();
      expect(await db.query("RETURN command_migration:`0006_one_shape`.applied_at")).toEqual([undefined]);

      await stall("intake", "$after.after[1] AND $before.after[1]");
      await site.queue.pauseCommands("job");
      const first = await site.spawn();
      await expect.poll(async () => (await cursorOf(db, "intake")).length, { interval: 5 }).toBe(2);
      await first.kill();
      expect(await needsIntake(db)).toBe(true);
      await db.query("REMOVE EVENT stall ON command_cursor");

      await site.queue.resumeCommands("job");
      await site.spawn({ args: ["--max-tasks", "50"] });
      await untilAllCompleted(db);
      const started = site.events("start").map(({ id }) => id);
      expect([started.length, new Set(started).size]).toEqual([4100, 4100]);
      await expectBooksToMatch(site, db, 4400);
    },
  );

  test("a local store's folder opens, and one `--once` finishes its work", async () => {
    const site = setUpWorkers(null);
    const folder = join(site.cwd, ".surreal-commands");
    expect(await startOld(version, site, fill(1100)).exited).toMatchObject({ code: 0, stderr: "" });
    await killHost(folder);
    const worker = startExecutable("worker", ["--once", "--max-tasks", "50"], { cwd: site.cwd });
    expect(await worker.exited).toMatchObject({ code: 0 });
    expect(site.events("start")).toHaveLength(1100);
    await expectBooksToMatch(site, openPool({ url: `rocksdb://${folder}` }), 1400);
  });

  test("its worker holds up the upgrade, and what its submitters send is refused or runs", async () => {
    const site = setUpWorkers();
    const db = openPool(site.database);
    const worker = startOld(
      version,
      site,
      `old.command("held", { app: "job", async handler() { console.log("holding"); while (!existsSync("go")) await sleep(20); return "old" } });
       const worker = await old.startWorker({ logLevel: "silent" });
       const flow = old.workflow();
       const held = flow.add("job", "held");
       flow.add("job", "run").after(held);
       await old.submitWorkflow(flow);
       await old.waitForCommand(held.id);
       await worker.close();`,
    );
    await worker.prints("holding");
    const submitters = [{}, { delay: "1ms" }].map((options) =>
      startOld(
        version,
        site,
        `for (let n = 0; n < 5000 && !existsSync("stop"); n++) {
           appendFileSync("acknowledged", await old.submitCommand("job", "run", {}, ${JSON.stringify(options)}) + "\\n");
           console.log(existsSync("upgraded") ? "accepted afterwards" : "submitted");
           await sleep(20);
         }`,
      ),
    );
    await Promise.all(submitters.map((submitter) => submitter.prints("submitted")));

    const options = { cwd: site.cwd, env: variablesOf(site.database) };
    const refusal = { code: 1, stderr: expect.stringContaining(`(process ${worker.child.pid} on `) };
    expect(await runCli(["list"], options)).toMatchObject(refusal);
    expect(await startExecutable("worker", [], options).exited).toMatchObject(refusal);
    writeFileSync(join(site.cwd, "go"), "");
    expect((await worker.exited).code).toBe(0);

    await site.spawn();
    writeFileSync(join(site.cwd, "upgraded"), "");
    await Promise.all(submitters.map(({ prints }) => prints(/accepted afterwards|Upgrade the package/)));
    writeFileSync(join(site.cwd, "stop"), "");
    await Promise.all(submitters.map(({ exited }) => exited));
    expect(submitters[0].output.stderr).toContain("Upgrade the package");

    const acknowledged = readFileSync(join(site.cwd, "acknowledged"), "utf8").trim().split("\n");
    expect(await site.waitForAll(acknowledged)).toMatchObject(
      acknowledged.map(() => ({ status: "completed" })),
    );
    await untilAllCompleted(db);
    expect(await db.query("SELECT VALUE result.output FROM command WHERE name = 'held'")).toEqual([["old"]]);
    expect(site.events("start")).toHaveLength(acknowledged.length + 1);
    await expectBooksToMatch(site, db, acknowledged.length + 2);
  });
});
