// npm run test:faults -- [quick|short|long|soak|unfenced] [--seed N] [--tmpfs] [--only KIND] [--faults N] [--keep-files]
// With --build FOLDER it runs the `package` folder that an earlier run kept, instead of building.
// SIGUSR2 ends the faults and the load early, and checks what there is.
import { mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { check } from "./check.ts";
import { FAULTS } from "./faults.ts";
import { flatness } from "./flatness.ts";
import { Run } from "./run.ts";
import { isBlamed, peakOf, runsOf } from "./runs.ts";
import { prepareSite } from "./site.ts";

const kinds = Object.keys(FAULTS);
// Starting a process costs more than any other fault, so the long run deals the others twice as often.
const cheap = kinds.filter((kind) => !/^(kill|stop|deploy|fill)/.test(kind));
const BASE = {
  deadAfter: 3000,
  commands: 0,
  backlog: 300,
  duration: 0,
  load: { quick: 10, varied: 3, spacing: 1 },
};
const PLANS = {
  quick: { faults: { kinds, count: kinds.length, overlap: 3 } },
  short: { faults: { kinds, count: 24, overlap: 2 } },
  long: {
    faults: { kinds: [...kinds, ...cheap], count: 200, overlap: 4 },
    commands: 110_000,
    backlog: 3000,
    load: { quick: 65, varied: 3, spacing: 4 },
  },
  soak: {
    faults: { count: 0 },
    duration: 20 * 60_000,
    deadAfter: 10_000,
    load: { quick: 4, varied: 1, spacing: 1 },
    sampleEvery: 15_000,
    keep: "2m",
  },
  // Passes only if the checker objects.
  unfenced: {
    faults: { kinds: ["freeze worker"], count: 6, overlap: 1 },
    load: { quick: 0, varied: 6, spacing: 1 },
    withoutFence: true,
    expected: ["stale outcome", "effect not once"],
  },
};

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    seed: { type: "string", default: "1" },
    faults: { type: "string" },
    build: { type: "string" },
    tmpfs: { type: "boolean" },
    only: { type: "string", multiple: true },
    "keep-files": { type: "boolean" },
  },
});
const [name = "short"] = positionals;
if (!PLANS[name]) throw new Error(`There is no plan ${name}. Choose from: ${Object.keys(PLANS).join(", ")}.`);
const unknown = values.only?.find((kind) => !FAULTS[kind]);
if (unknown) throw new Error(`There is no fault ${unknown}. Choose from: ${kinds.join(", ")}.`);
const plan = { ...BASE, ...PLANS[name], seed: values.seed, tmpfs: values.tmpfs, build: values.build };
if (values.only) plan.faults = { ...plan.faults, kinds: values.only, count: values.only.length * 4 };
if (values.faults) plan.faults = { ...plan.faults, count: Number(values.faults) };

const changesIn = ({ documents }) => documents.reduce((sum, { version }) => sum + version, 0);

function figuresOf(evidence) {
  const { ledger, rows, faults, identities, effects, notificationsLost, started, loadEnded } = evidence;
  const runs = runsOf(evidence);
  const keysOf = (event, field) =>
    new Set(ledger.flatMap((line) => (line.event === event ? line[field].map(({ key }) => key) : []))).size;
  const counts = kinds.map((kind) => `${kind} ${faults.filter((fault) => fault.kind === kind).length}`);
  return {
    "seconds under load": Math.round((loadEnded - started) / 1000),
    "commands submitted": keysOf("submit", "items"),
    acknowledged: keysOf("ack", "acks"),
    "rows at the end": rows.length,
    "failed after three crashes": rows.filter(isBlamed).length,
    "handler runs": runs.length,
    "repeated runs, retries apart":
      runs.filter(({ name }) => name !== "flaky").length -
      new Set(runs.filter(({ name }) => name !== "flaky").map(({ id }) => id)).size,
    "runs that ended after their worker was declared dead": runs.filter(({ ended, died }) => ended > died)
      .length,
    "operator's actions": ledger.filter(({ event }) => event === "action").length,
    "completed callers, receivers, ordered, shared, batched, reshaped": [
      "caller",
      "receiver",
      "ordered",
      "shared",
      "batched",
      "reshaped",
    ]
      .map(
        (kind) => rows.filter(({ name, status }) => name.startsWith(kind) && status === "completed").length,
      )
      .join(", "),
    "committed changes to documents": changesIn(evidence),
    "random durable handlers": rows.filter(({ name }) => name === "program").length,
    "transactional effects": effects.length,
    "most at once under one limit key": peakOf(runs.filter(({ group }) => group === 0)),
    "workers declared dead": identities.filter(({ died }) => died).length,
    "notifications dropped": notificationsLost,
    faults: `${faults.length} (${counts.join(", ")})`,
  };
}

const folder = realpathSync(mkdtempSync(join(tmpdir(), "surreal-commands-faults-")));
const log = (text) => console.log(`[${(performance.now() / 1000).toFixed(0).padStart(4)}s] ${text}`);
log(
  `Plan ${name}, seed ${plan.seed}, on ${process.env.SURREAL_TEST_SERVER ?? "the local store"}, in ${folder}`,
);
const run = new Run(prepareSite(folder, plan), plan, log);
const giveUp = (reason) => {
  log(reason);
  void run.close().finally(() => process.exit(1));
};
for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => giveUp(`Stopped by ${signal}.`));
process.once("SIGUSR2", () => {
  log("Cut short: letting the work finish, and checking what there is.");
  run.cutShort = true;
});
process.once("uncaughtException", (error) => giveUp(error.stack));
setTimeout(() => giveUp("The run hangs."), 600_000 + plan.duration + plan.faults.count * 10_000).unref();

const evidence = await run.perform().finally(() => run.close());
writeFileSync(join(folder, "evidence.json"), JSON.stringify(evidence));
const broken = check(evidence, plan);
if (run.cutShort) broken.set("plan", ["the run was cut short"]);
if (plan.faults.count > 0 && evidence.notificationsLost === 0)
  broken.set("harness", ["no notification was dropped"]);
if (changesIn(evidence) === 0) broken.set("harness", ["no document was changed"]);
for (const [figure, value] of Object.entries(figuresOf(evidence))) console.log(`${figure}: ${value}`);
for (const { text, grew } of plan.sampleEvery ? flatness(evidence) : []) {
  console.log(text);
  if (grew) broken.set("growth", [...(broken.get("growth") ?? []), text]);
}
for (const [kind, cases] of broken)
  console.log(`BROKEN ${kind}, ${cases.length} times:\n  ${cases.slice(0, 5).join("\n  ")}`);

const passed = plan.expected ? plan.expected.every((kind) => broken.has(kind)) : broken.size === 0;
if (passed && !values["keep-files"]) rmSync(folder, { recursive: true });
if (plan.expected)
  log(
    passed
      ? "Without the fence the checker objects, as it must."
      : `The checker should have found: ${plan.expected.join(", ")}.`,
  );
else log(passed ? "Every promise held." : `Logs and evidence are in ${folder}.`);
process.exit(passed ? 0 : 1);
