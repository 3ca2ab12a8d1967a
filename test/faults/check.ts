import { checkBatches, checkCalls, checkMessages, checkOrder } from "./check-durable.ts";
import { checkReplays } from "./check-replays.ts";
import { checkBooks, checkDeploys, checkPauses, checkVerdicts } from "./check-steering.ts";
import { checkTriggers } from "./check-triggers.ts";
import { CLOCK_ERROR, groupBy, isBlamed, peakOf, runsOf } from "./runs.ts";
import { LIMITS } from "./site.ts";

/** The failures that are a command's own doing. */
const MAY_FAIL = {
  reshaped: /^Invalid input/,
  called: /^It broke/,
  program: /^\d+ \w+$|^No message|^All promises|It broke|returned without waiting/,
};

function* checkSubmits({ events, rows, rowOf, runsFor, pruned }) {
  const asked = new Map(
    events("submit").flatMap(({ at, items }) => items.map((item) => [item.key, { ...item, at }])),
  );
  const acks = events("ack").flatMap(({ acks }) => acks);
  for (const { key, id, name } of acks) {
    if (!pruned && name !== "discarded" && rowOf.get(id)?.key !== key)
      yield ["lost", `${id} was acknowledged and has no row`];
    const [first] = runsFor(id);
    // A batch has no time of its claim, so its runs are checked apart.
    if (!first && name !== "batched" && name !== "program" && rowOf.get(id)?.status !== "failed")
      yield ["lost", `${id} was acknowledged and never ran`];
    const { at, delay } = asked.get(key);
    if (delay && first?.at < at + delay - CLOCK_ERROR)
      yield ["early", `${id} ran before its delay had passed`];
  }
  for (const [key, same] of groupBy([...acks, ...rows.filter(({ key }) => key)], ({ key }) => key)) {
    if (new Set(same.map(({ id }) => id)).size > 1) yield ["stored twice", `submit ${key} has several ids`];
    if (!asked.has(key)) yield ["stored twice", `nobody submitted ${key}`];
  }
  const seen = new Set(events("seen").map(({ id }) => id));
  for (const { id, name } of acks)
    if (name === "slow" && !seen.has(id)) yield ["unfinished", `the wait for ${id} gave no result`];
}

function* checkOutcomes({ events, rows, rowOf, runsFor }) {
  for (const row of rows) {
    const { id, name, status, run, error_message } = row;
    const last = runsFor(id).at(-1);
    const blamed = isBlamed(row) && (!last || last.died || last.threw);
    const isJudgedApart = name === "steered" || MAY_FAIL[name]?.test(error_message);
    if (status === "new" || status === "running") {
      // Ticks go on to the very end.
      if (name !== "ticked") yield ["unfinished", `${id} (${name}) is still ${status}`];
    } else if (status !== "completed") {
      if (!blamed && !isJudgedApart) yield ["failed", `${id} (${name}) is ${status}: ${error_message}`];
    } else if (name === "discarded") yield ["unfinished", `${id} succeeded and was not removed`];
    else if (
      name !== "batched" &&
      name !== "program" &&
      (!last?.ended || last.threw || (name !== "constant" && run !== last.run))
    )
      yield ["stale outcome", `${id} holds the result of run ${run}, but run ${last?.run} claimed it last`];
  }
  for (const { id, status, run } of events("seen")) {
    const row = rowOf.get(id);
    if (row && (row.status !== status || row.run !== run))
      yield ["stale outcome", `${id} changed after a client saw it end`];
  }
}

function* checkEffects({ events, rows, effects, pruned }) {
  const effectsOf = groupBy(effects, ({ key }) => key);
  const followersOf = groupBy(
    rows.filter(({ name }) => name === "follower"),
    ({ parent }) => parent,
  );
  for (const { id, name, key, status, run } of rows) {
    const expected = status === "completed" ? [run] : [];
    const made = (effectsOf.get(key) ?? []).map(({ run }) => run);
    if ((name === "effect" || name === "transaction") && String(made) !== String(expected))
      yield ["effect not once", `${id} (${name}) has the effects of runs [${made}], not [${expected}]`];
    const followers = followersOf.get(id)?.length ?? 0;
    if (name === "leader" && !pruned && followers !== expected.length)
      yield ["effect not once", `${id} has ${followers} follow-ups`];
  }
  for (const [key, made] of pruned ? effectsOf : [])
    if (made.length > 1) yield ["effect not once", `submit ${key} has ${made.length} effects`];
  for (const [id, steps] of groupBy(events("step"), ({ id }) => id))
    if (new Set(steps.map(({ step }) => step)).size > 1)
      yield ["effect not once", `the step of ${id} gave several values`];
}

function* checkRuns({ runsById }) {
  for (const [id, runs] of runsById) {
    // Handlers ignore a cancel, so one that is then retried overlaps its own earlier run.
    if (runs[0].name === "steered") continue;
    if (peakOf(runs) > 1) yield ["held twice", `${id} ran in two live workers at once`];
    for (const [n, { run, name, threw, died, killed }] of runs.slice(0, -1).entries()) {
      const next = runs[n + 1].claimed + CLOCK_ERROR;
      // A handler's open transaction goes with its socket, and then the handler runs again.
      if (!threw && !(died <= next) && !(killed <= next + 1000) && name !== "transaction")
        yield ["needless rerun", `${id} (${name}) ran again, though run ${run} succeeded in a live worker`];
    }
  }
}

function* checkLimits({ runs }) {
  const { concurrency, rateLimit, shared } = LIMITS;
  for (const [group, limited] of groupBy(
    runs.filter(({ name }) => name === "limited"),
    ({ group }) => group,
  ))
    if (peakOf(limited) > concurrency)
      yield ["limit passed", `${peakOf(limited)} ran at once under key ${group}`];
  const sharing = runs.filter(({ name }) => name.startsWith("shared"));
  if (peakOf(sharing) > shared.concurrency)
    yield ["limit passed", `${peakOf(sharing)} ran at once under the shared limit`];
  yield* checkRate(
    runs.filter(({ name }) => name === "rated"),
    rateLimit,
  );
  yield* checkRate(sharing, shared.rate);
}

/** By the database's times of the claims, which have lost their fractions of a millisecond. */
function* checkRate(runs, { limit, period }) {
  for (let [first, last, spent] = [0, 0, 0]; last < runs.length; last++) {
    spent += runs[last].cost ?? 1;
    while (runs[last].claimed - runs[first].claimed >= period - 1) spent -= runs[first++].cost ?? 1;
    if (spent > limit)
      return yield ["limit passed", `${spent} spent in one period, up to run ${runs[last].run}`];
  }
}

/** Compares the ledger with the database. Returns the broken promises, as a map from kind to descriptions. */
export function check(evidence, { keep }) {
  const runs = runsOf(evidence);
  const [byEvent, runsById] = [groupBy(evidence.ledger, ({ event }) => event), groupBy(runs, ({ id }) => id)];
  const view = {
    ...evidence,
    runs,
    runsById,
    pruned: keep !== undefined,
    rowOf: new Map(evidence.rows.map((row) => [row.id, row])),
    events: (event) => byEvent.get(event) ?? [],
    runsFor: (id) => runsById.get(id) ?? [],
  };
  const found = [
    ...[checkSubmits, checkOutcomes, checkEffects, checkRuns, checkLimits],
    ...[checkCalls, checkMessages, checkOrder, checkBatches, checkTriggers, checkReplays],
    ...[checkVerdicts, checkPauses, checkDeploys, checkBooks],
  ].flatMap((part) => [...part(view)]);
  found.push(...evidence.errors.map((error) => ["process", error]));
  return new Map(
    [...groupBy(found, ([kind]) => kind)].map(([kind, all]) => [kind, all.map(([, text]) => text)]),
  );
}
