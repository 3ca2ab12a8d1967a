import { command } from "surreal-commands";
import { defaultRetryPolicy } from "../../src/registry/options/retry.ts";
import { Served } from "../../src/worker/dispatch/served.ts";
import { input, MESSAGES, perform } from "./program.mjs";
import { World } from "./world.ts";

/** The clock moves on by this much before each event. Waits end in the middle of a round, so that nothing ties. */
export const ROUND = 20 * 60_000;
export const lengthOf = (rounds) => (rounds - 0.5) * ROUND;
export const RETRY = { maxAttempts: 2, waitStrategy: "fixed", waitTime: 0 };
const MOST_ROUNDS = 24;

/** Hears what a handler does, over all its runs. */
export class Probe {
  begun = new Set();
  worked = new Set();
  problems = new Set();
  gates = new Map();
  #opened = new Set();
  #told = new Set();
  #chance;

  /** For one run. What it does after its worker has died counts for nothing. */
  of({ signal, attempt }) {
    let chance;
    const alive =
      (hear) =>
      (...said) =>
        signal.aborted || hear(...said);
    return {
      lengthOf,
      starts(given) {
        chance = given;
      },
      begins: alive((id) => this.begun.add(`${attempt} ${id}`)),
      told: alive((id) => this.#told.add(id)),
      works: alive((id, state) => {
        this.worked.add(`${id} ${state}`);
        if (this.#told.has(id)) this.problems.add(`Step ${id} ran again after its result was given.`);
        this.#chance ??= chance;
        if (this.#chance !== chance) this.problems.add("Two steps saw different arguments.");
      }),
      gate: (id) =>
        this.#opened.has(id) ||
        new Promise((resolve, reject) => {
          this.gates.set(id, resolve);
          signal.addEventListener("abort", () => reject(this.gates.delete(id)));
        }),
    };
  }

  open(id) {
    this.#opened.add(id);
    this.gates.get(id)();
    this.gates.delete(id);
  }
}

const probes = new Map();
const definition = command("program", {
  app: `oracle_${crypto.randomUUID().slice(0, 8)}`,
  input,
  retry: RETRY,
  handler: (args, ctx) => perform(args, ctx, probes.get(ctx.commandId).of(ctx)),
});
const served = new Served(definition, defaultRetryPolicy({}));

function choicesOf(world, probe) {
  const called = world.children.filter(({ args }) => world.childOf(args.node));
  const ends = [
    ...[...probe.gates.keys()].map((gate) => ({ gate })),
    ...called.map(({ args }) => ({ child: args.node })),
  ];
  return [...ends, ...ends, ...MESSAGES.map((message) => ({ message })), {}];
}

function apply(world, probe, { gate, child, message }, round) {
  if (message) world.post(`message:${message}`, { value: { round } });
  else if (child !== undefined && world.childOf(child)) world.endChild(child);
  else if (gate !== undefined && probe.gates.has(gate)) probe.open(gate);
  else if ((gate ?? child) !== undefined)
    probe.problems.add(`In round ${round}, ${gate ?? child} was not waiting.`);
}

/**
 * Runs a program through its events: those given, or else new ones that `random` chooses. Each round has two moves, the
 * clock's and the event. `plan.isAway(move)` says that no worker looks until after the next.
 */
export async function play(program, plan, { events = [], random }) {
  const [world, probe] = [new World(served, { program: JSON.stringify(program) }, plan), new Probe()];
  /** The moves after which the handler began nothing and had no step at work. */
  const calm = new Set();
  let moves = 0;
  const move = async (make) => {
    const [before, number] = [[probe.begun.size, world.row.failures], moves++];
    world.isAway = Boolean(plan.isAway?.(number));
    make();
    await world.settle();
    const isSame = probe.begun.size === before[0] && world.row.failures === before[1];
    if (isSame && probe.gates.size === 0 && !world.isOver) calm.add(number);
  };
  probes.set(world.commandId, probe);
  await move(() => {});
  for (let round = 0; round < (random ? MOST_ROUNDS : events.length) && !world.isOver; round++) {
    await move(() => world.pass(ROUND));
    if (random) events.push(random.pick(choicesOf(world, probe)));
    if (!world.isOver) await move(() => apply(world, probe, events[round], round));
  }
  world.isAway = false;
  await world.settle();
  const record = { ...world.record, worked: [...probe.worked].sort(), problems: [...probe.problems] };
  const { writes } = world;
  world.crash();
  probes.delete(world.commandId);
  return { record, events, writes, calm };
}
