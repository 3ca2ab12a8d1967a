import { LIMITS } from "./site.ts";

/** How far the ledger's clock and the database's may differ, in milliseconds. */
const CLOCK_ERROR = 10;
const RATE_WINDOWS = 4;
const WORKERS = 3;

function groupBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    if (!groups.has(keyOf(item))) groups.set(keyOf(item), []);
    groups.get(keyOf(item)).push(item);
  }
  return groups;
}

/** Every handler run, in the order of the claims. `until` is when it ended, or its worker stopped being alive. */
export function runsOf({ ledger, identities, kills }) {
  const ends = new Map(ledger.filter(({ event }) => event === "end").map((end) => [end.run, end]));
  const lives = groupBy(
    identities.toSorted((a, b) => a.started - b.started),
    ({ pid }) => pid,
  );
  const killedAt = new Map(kills);
  return ledger
    .filter(({ event }) => event === "start")
    .map((start) => {
      const { died } = lives.get(start.pid)?.findLast(({ started }) => started <= start.claimed) ?? {};
      const end = ends.get(start.run);
      const limits = [end?.at, died && died - CLOCK_ERROR, killedAt.get(start.pid)];
      return {
        ...start,
        threw: end?.threw,
        ended: end?.at,
        died,
        killed: killedAt.get(start.pid),
        until: Math.min(...limits.filter(Boolean)),
      };
    })
    .sort((a, b) => a.claimed - b.claimed);
}

/** The most of these runs that were under way at once in live workers. */
export function peakOf(runs) {
  const edges = runs
    .filter(({ at, until }) => until > at)
    .flatMap(({ at, until }) => [
      [at, 1],
      [until, -1],
    ])
    .sort(([a, up], [b, down]) => a - b || up - down);
  let [level, peak] = [0, 0];
  for (const [, step] of edges) {
    level += step;
    peak = Math.max(peak, level);
  }
  return peak;
}

function* checkSubmits({ events, rows, rowOf, runsFor, pruned }) {
  const asked = new Map(
    events("submit").flatMap(({ at, items }) => items.map((item) => [item.key, { ...item, at }])),
  );
  const acks = events("ack").flatMap(({ acks }) => acks);
  for (const { key, id, name } of acks) {
    if (!pruned && name !== "discarded" && rowOf.get(id)?.key !== key)
      yield ["lost", `${id} was acknowledged and has no row`];
    const [first] = runsFor(id);
    if (!first && rowOf.get(id)?.status !== "failed") yield ["lost", `${id} was acknowledged and never ran`];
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
  for (const { id, name, status, run, error_message } of rows) {
    const last = runsFor(id).at(-1);
    // The one failure that faults may cause: the guard against a command that kills its workers.
    const blamed = /^Its worker died/.test(error_message) && (!last || last.died || last.threw);
    if (status === "new" || status === "running") yield ["unfinished", `${id} (${name}) is still ${status}`];
    else if (status !== "completed") {
      if (!blamed) yield ["failed", `${id} (${name}) is ${status}: ${error_message}`];
    } else if (name === "discarded") yield ["unfinished", `${id} succeeded and was not removed`];
    else if (!last?.ended || last.threw || (name !== "constant" && run !== last.run))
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
  const { concurrency, rateLimit } = LIMITS;
  for (const [group, limited] of groupBy(
    runs.filter(({ name }) => name === "limited"),
    ({ group }) => group,
  ))
    if (peakOf(limited) > concurrency)
      yield ["limit passed", `${peakOf(limited)} ran at once under key ${group}`];
  // A start is counted when it is granted, and a fault can hold up one grant per worker for any time.
  const allowed = rateLimit.limit * (RATE_WINDOWS + WORKERS);
  const rated = runs.filter(({ name }) => name === "rated");
  const crowded = rated.find(
    ({ claimed }, n) => rated[n + allowed]?.claimed - claimed < rateLimit.period * RATE_WINDOWS,
  );
  if (crowded)
    yield ["limit passed", `over ${allowed} starts in ${RATE_WINDOWS} periods, from run ${crowded.run}`];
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
  const found = [checkSubmits, checkOutcomes, checkEffects, checkRuns, checkLimits].flatMap((part) => [
    ...part(view),
  ]);
  found.push(...evidence.errors.map((error) => ["process", error]));
  return new Map(
    [...groupBy(found, ([kind]) => kind)].map(([kind, all]) => [kind, all.map(([, text]) => text)]),
  );
}
