import { setTimeout as sleep } from "node:timers/promises";
import { makeProgram } from "../oracle/program.mjs";

const TICK = 500;
const MOST_TICKS_AT_ONCE = 20;
const TICKS_PER_BURST = 60;
const VARIED = [
  ...["slow", "slow", "effect", "effect", "transaction", "stepped"],
  ...["flaky", "delayed", "leader", "unique", "discarded"],
  ...["caller", "receiver", "reshaped", "program", "program", "program"],
];

/** `quick` commands come on every tick, and `varied` ones on every `spacing`th. */
function batchFor(tick, prefix, random, { quick, varied, spacing, bursts }) {
  let count = 0;
  const item = (name, args, options) => ({
    app: "faults",
    name,
    args: { key: `${prefix}.${tick}.${count++}`, ...args },
    ...options,
  });
  const many = (length, make) => Array.from({ length }, make).flat();
  return [
    // In two blocks, so that under the long load each is a run of keys.
    ...many(quick, (_, n) => item(n < quick / 2 ? "quick" : "constant")),
    ...many(tick % spacing === 0 ? varied : 0, () => {
      const name = random.pick(VARIED);
      const one = item(name, { ms: random.between(50, 900) }, { tenant: random.pick(["a", "b"]) });
      if (name === "delayed") one.delay = random.between(500, 3000);
      if (name === "reshaped") one.args.shape = 2;
      if (name === "program") one.args.program = JSON.stringify(makeProgram(random, { waitsEnd: true }));
      if (["unique", "receiver", "program"].includes(name)) one.unique = { key: one.args.key, period: "1h" };
      return name === "unique" ? [one, one] : one;
    }),
    // More at once than the limits allow, so that only the limits hold them back.
    ...many(bursts && tick % (4 * spacing) === 0 ? 6 : 0, () =>
      item("limited", { ms: random.between(50, 300), group: (tick / (4 * spacing)) % 2 }),
    ),
    ...many(bursts && tick % (8 * spacing) === 1 ? 8 : 0, (_, n) =>
      item(n % 2 ? "sharedA" : "sharedB", { ms: random.between(20, 100), cost: random.between(1, 5) }),
    ),
    ...many(bursts && tick % (4 * spacing) === 2 ? 4 : 0, (_, n) =>
      item(
        "ordered",
        { ms: random.between(0, 100), group: `file ${n % 2}`, isFlaky: random.between(0, 4) === 0 },
        { priority: n },
      ),
    ),
    ...many(bursts && tick % (8 * spacing) === 3 ? 10 : 0, (_, n) =>
      item(
        "batched",
        { ms: random.between(50, 600), isFlaky: n % 5 === 0 },
        { tenant: random.pick(["a", "b"]) },
      ),
    ),
    ...many(bursts && tick % (TICKS_PER_BURST * spacing) === 1 ? 100 : 0, () => item("rated")),
  ];
}

/** Has a submitter send a batch every half second, catching up after a fault, until `isOver()`. */
export async function keepSubmitting(submitter, random, load, { isOver, isBehind, onSent }) {
  let started = performance.now();
  for (let tick = 0; !isOver(); ) {
    // On a slow machine an open-ended load would only pile up.
    if (isBehind()) {
      await sleep(TICK);
      started = performance.now() - tick * TICK;
      continue;
    }
    const due = Math.floor((performance.now() - started) / TICK) + 1 - tick;
    const items = Array.from({ length: Math.min(Math.max(due, 1), MOST_TICKS_AT_ONCE) }, () =>
      batchFor(tick++, submitter.name.at(-1), random, load),
    ).flat();
    onSent(await submitter.ask({ items }));
    await sleep(Math.max(TICK / 4, started + tick * TICK - performance.now()));
  }
}

const ACTIONS = ["cancel", "cancel and retry", "retry a parent", "purge", "pause"];

/** Has the operator begin an action every half second until `isOver()`. */
export async function keepSteering(operator, random, isOver) {
  while (!isOver()) {
    await operator.ask({
      action: random.pick(ACTIONS),
      ms: random.between(0, 600),
      after: random.between(0, 800),
    });
    await sleep(TICK);
  }
}
