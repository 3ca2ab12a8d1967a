// A worker with one command for each promise. Every run has a name, which goes in its result and its effects.
import { setTimeout as sleep } from "node:timers/promises";
import { batchCommand, command, PermanentError, sharedLimit, startWorker } from "surreal-commands";
import { surql } from "surreal-commands/db";
import { record } from "./ledger.cjs";
import { input, perform } from "./program.mjs";

const { concurrency, rateLimit, shared, batchSize, keep } = JSON.parse(process.env.FAULTS_SETTINGS);
const version = Number(process.env.FAULTS_VERSION);
let runs = 0;

/** `waitFirst` is for what may end a run without returning. Only a run that gets past it is recorded. */
function define(name, { waitFirst, ...options } = {}, work) {
  command(name, {
    app: "faults",
    ...options,
    async handler(args, ctx) {
      const { key, ms, group, cost } = args;
      const got = await waitFirst?.(ctx, args);
      const run = `${process.pid}.${++runs}`;
      record("start", {
        run,
        id: ctx.commandId,
        name,
        group,
        cost,
        claimed: ctx.executionStartedAt.getTime(),
      });
      try {
        const extra = await work?.(ctx, key, run, args);
        // Deaf to ctx.signal on purpose: only the fence may keep a stale result out.
        if (ms) await sleep(ms);
        record("end", { run });
        // Half of the quick ones return a constant, which takes another statement to store.
        return name === "constant" ? undefined : { run, got, ...extra };
      } catch (error) {
        record("end", { run, threw: error.message });
        throw error;
      }
    },
  });
}

const retry = { maxAttempts: 2, waitStrategy: "fixed", waitTime: "200ms" };
const effect = (key, run) => surql`CREATE effect SET key = ${key}, run = ${run}`;

for (const name of ["quick", "constant", "slow", "delayed", "unique", "follower", "child", "paused"])
  define(name);
define("discarded", { keep: "none" });
define("limited", { concurrency: { limit: concurrency, key: ({ group }) => group } });
define("rated", { rateLimit });
define("leader", { onSuccess: { app: "faults", name: "follower" } });
define("flaky", { retry }, (ctx) => {
  if (ctx.attempt === 1) throw new Error("The first attempt fails.");
});
define("stepped", {}, async (ctx, _, run) => {
  const step = await ctx.step("first", () => run);
  record("step", { id: ctx.commandId, step });
});
define("effect", {}, (ctx, key, run) => ctx.commitWith(effect(key, run)));
define(
  "transaction",
  {},
  async (ctx, key, run) => void (await (await ctx.transaction()).query(effect(key, run))),
);

define("steered", {}, (_ctx, _key, _run, { isBroken }) => {
  if (isBroken) throw new PermanentError("It fails until it is retried.");
});

// What a deploy changes: the new version takes arguments of a new shape, and declares a schedule.
const refuses = (args) => version === 1 && args.shape === 2;
const validate = (args) => (refuses(args) ? { issues: [{ message: "has a new shape" }] } : { value: args });
define("reshaped", {
  description: `Version ${version}`,
  input: { "~standard": { version: 1, vendor: "faults", validate } },
});
define("ticked", version === 2 ? { schedule: { cron: "* * * * * *" } } : {});

// A deploy also defines the trigger's event anew, while documents are being changed.
const watched = version === 2 ? ["version", "title"] : ["version"];
define("triggered", { on: { table: "document", fields: watched, values: ["version"] } });
define("asked");

define("caller", {
  async waitFirst(ctx, { ms }) {
    const all = await ctx.callAll(
      "all",
      [0, 1, 2].map((n) => ({ app: "faults", name: "child", args: { n, ms: (ms * n) / 4 } })),
    );
    return [...all, await ctx.call("last", "faults", "child", { n: 3 })].map(({ run }) => run);
  },
});
define("receiver", { waitFirst: async (ctx) => [await ctx.receive("number"), await ctx.receive("number")] });
// The replay oracle's random handlers. Each step notes all that the handler had seen when it began.
command("program", {
  app: "faults",
  input,
  retry,
  handler(args, ctx) {
    const { commandId: id, attempt, executionStartedAt } = ctx;
    const about = { id, attempt, claimed: executionStartedAt.getTime(), chance: args.chance };
    return perform(args, ctx, {
      lengthOf: (rounds) => rounds ** 3 * 20,
      gate: (node) => sleep(20 + node * 20),
      starts() {},
      begins() {},
      works: (node, state) => record("works", { ...about, node, state }),
      told: (node) => record("told", { ...about, node }),
    });
  },
});
define("submitted");
define("called", {}, (_ctx, _key, _run, { fails }) => {
  if (fails) throw new Error("It broke.");
});

const api = sharedLimit("api", shared);
for (const name of ["sharedA", "sharedB"])
  define(name, { limits: [{ limit: api, cost: ({ cost }) => cost }] });
define(
  "ordered",
  { retry, concurrency: { limit: 1, key: ({ group }) => group, ordered: true } },
  (ctx, _key, _run, { isFlaky }) => {
    if (isFlaky && ctx.attempt === 1) throw new Error("The first attempt fails.");
  },
);
batchCommand("batched", {
  app: "faults",
  size: batchSize,
  wait: "100ms",
  retry,
  async handler(batch, { tenant }) {
    const run = `${process.pid}.${++runs}`;
    const items = batch.map(({ commandId: id, args, attempt }) => ({
      id,
      fails: args.isFlaky && attempt === 1,
    }));
    record("batch", { run, items, tenant });
    await sleep(batch[0].args.ms);
    return batch.map(({ args }, n) =>
      items[n].fails ? new Error("The first attempt fails.") : { run, got: args.key },
    );
  },
});

record("deploy", { version });
const worker = await startWorker({ maxTasks: 10, logLevel: "warn", keep });
process.once("SIGTERM", () => worker.close().then(() => process.exit(0)));
process.once("disconnect", () => process.exit(1));
process.send("ready");
