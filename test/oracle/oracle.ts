import { isDeepStrictEqual } from "node:util";
import { randomStream } from "../faults/random.ts";
import { play } from "./play.ts";
import { makeProgram } from "./program.mjs";

const noCrash = () => false;

export const UNBROKEN = { lingers: true, crashes: noCrash };

/** What must be the same however a command was interrupted. One that has not ended may be asleep, and have more to say. */
export function comparable({ status, lines, progress, ...rest }) {
  const isOver = status === "completed" || status === "failed";
  return {
    ...rest,
    status: isOver ? status : "waiting",
    lines: isOver ? lines.toSorted() : undefined,
    progress: status === "completed" ? progress : undefined,
  };
}

function* plansFor({ writes, calm }, lingers) {
  yield ["it sleeps at every wait", { lingers: false, crashes: noCrash }];
  yield [
    "events pile up while it sleeps",
    { lingers: false, crashes: noCrash, isAway: (move) => calm.has(move) },
  ];
  const often = (at, when) => when === "after" && at % 2 === 1 && at < writes * 3;
  yield ["its worker dies after every other write", { lingers, crashes: often }];
  for (let write = 0; write < writes; write++)
    for (const side of ["before", "after"])
      yield [
        `its worker dies ${side} write ${write}`,
        { lingers, crashes: (at, when) => at === write && when === side },
      ];
}

/** Runs a program unbroken, and again with its run dropped at every point. Returns the first difference, and the count of runs. */
export async function judge(program, seed) {
  const unbroken = await play(program, UNBROKEN, { random: randomStream(seed, "events") });
  const expected = comparable(unbroken.record);
  let runs = 1;
  if (expected.problems.length > 0)
    return { runs, difference: { when: "unbroken", part: "problems", found: expected.problems } };
  // Half are also dropped at every wait, which makes for other writes.
  const lingers = seed % 2 === 0;
  const { writes } = lingers
    ? unbroken
    : await play(program, { lingers, crashes: noCrash }, { events: unbroken.events });
  for (const [when, plan] of plansFor({ ...unbroken, writes }, lingers)) {
    const found = comparable((await play(program, plan, { events: unbroken.events })).record);
    const part = Object.keys(expected).find((name) => !isDeepStrictEqual(found[name], expected[name]));
    runs++;
    if (part)
      return {
        runs,
        difference: { when, events: unbroken.events, part, expected: expected[part], found: found[part] },
      };
  }
  return { runs };
}

/** Each list with one node left out, put in the place of its own nodes, or made simpler. */
function* simplerLists(nodes) {
  for (const [at, node] of nodes.entries()) {
    const { body, otherwise, branches = [] } = node;
    for (const instead of [[], body, otherwise, ...branches])
      if (instead) yield nodes.toSpliced(at, 1, ...instead);
    for (const part of ["body", "otherwise"])
      for (const list of simplerLists(node[part] ?? [])) yield nodes.with(at, { ...node, [part]: list });
    for (const [which, branch] of branches.entries())
      for (const list of simplerLists(branch))
        yield nodes.with(at, { ...node, branches: branches.with(which, list) });
    for (const flag of ["isGated", "fails", "value", "isTransaction"])
      if (node[flag]) yield nodes.with(at, { ...node, [flag]: flag === "value" ? 0 : false });
  }
}

/** A smaller program draws other events from the same seed, so a few seeds are tried. */
async function shrink(failure) {
  for (const program of simplerLists(failure.program))
    for (let seed = failure.seed; seed < failure.seed + 8; seed++) {
      const { difference } = await judge(program, seed);
      if (difference) return shrink({ program, seed, difference });
    }
  return failure;
}

/** Judges the programs of these seeds. Returns the first failure, made small, and the count of runs. */
export async function search(first, count, { shrinks = true } = {}) {
  let runs = 0;
  for (let seed = first; seed < first + count; seed++) {
    const program = makeProgram(randomStream(seed, "program"));
    const verdict = await judge(program, seed);
    runs += verdict.runs;
    const failure = verdict.difference && { program, seed, difference: verdict.difference };
    if (failure) return { runs, failure: { found: seed, ...(shrinks ? await shrink(failure) : failure) } };
  }
  return { runs };
}
