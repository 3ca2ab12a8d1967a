// Random durable handlers, as data, and the handler that carries one out. The fault run uses them too.
import { randomUUID } from "node:crypto";
import { RecordId, surql } from "surreal-commands/db";
import { z } from "zod";

export const MESSAGES = ["yes", "no"];

/**
 * A program: a list of nodes. Lengths of time are in rounds. With `hasGates`, some steps end only when they are let.
 * With `waitsEnd`, each wait for a message has a timeout.
 */
export function makeProgram(random, { hasGates = true, waitsEnd = false, size = random.between(2, 9) } = {}) {
  let [left, ids] = [size, 0];
  const oneIn = (count) => random.between(1, count) === 1;
  const list = (depth, most) =>
    Array.from({ length: random.between(1, most) }, () => (left > 0 ? node(depth) : [])).flat();
  const leaves = {
    step: (depth) => ({
      isGated: hasGates && !oneIn(3),
      fails: random.pick([false, false, false, false, "always", "once"]),
      value: random.between(0, ODD_VALUES.length - 1),
      body: depth < 3 && oneIn(2) ? list(depth + 1, 2) : [],
    }),
    sleep: () => ({ rounds: random.between(1, 3) }),
    receive: () => ({
      name: random.pick(MESSAGES),
      rounds: waitsEnd || oneIn(2) ? random.between(1, 3) : undefined,
    }),
    call: () => ({ fails: oneIn(4) }),
    submit: () => ({}),
    write: () => ({ isTransaction: oneIn(3) }),
  };
  const node = (depth) => {
    const id = ids++;
    const kind = random.pick([
      ...["step", "step", "step", "step", "sleep", "receive", "receive", "call", "submit", "write"],
      ...(depth < 3 ? ["try", "try", "all", "race", "race", "any", "allSettled", "inTurn"] : []),
    ]);
    if (kind === "try") return { id, kind, body: list(depth + 1, 2), otherwise: list(depth + 1, 1) };
    if (!leaves[kind])
      return { id, kind, branches: Array.from({ length: random.between(2, 3) }, () => list(depth + 1, 2)) };
    left--;
    return { id, kind, ...leaves[kind](depth) };
  };
  const program = [];
  while (left > 0) program.push(node(0), ...(oneIn(2) ? [{ id: ids++, kind: "yield" }] : []));
  return program;
}

class Money {
  #cents = 250;
  toJSON() {
    return { cents: this.#cents };
  }
}

class Declined extends Error {
  code = "DECLINED";
}

const ODD_VALUES = [
  () => ({ zoe: 5, adam: 7 }),
  () =>
    new Map([
      [2, new Set(["b", "a"])],
      [1, undefined],
    ]),
  () => [2n ** 70n, 7n, -0, Number.NaN, null, undefined],
  () => [new Date(-1), new RecordId("user", "ada"), Buffer.from("ab"), new Float32Array([0.5])],
  () => ({ price: new Money(), error: new Declined("kept", { cause: new TypeError("why") }) }),
  () => JSON.parse('{"__proto__": 1, "text": "\\ud800\\u0000"}'),
  () => undefined,
];

/** All that a handler could tell about a value. */
export function describe(value) {
  if (value instanceof AggregateError) return `all of ${describe(value.errors)}`;
  if (value instanceof Error)
    // A child's id differs from run to run.
    return [
      value.name,
      value.code,
      value instanceof Declined,
      value.errorMessage ?? value.message,
      describe(value.cause),
    ].join(" ");
  if (value instanceof Date || value instanceof RecordId) return JSON.stringify(value);
  if (typeof value !== "object" || value === null)
    return `${typeof value} ${Object.is(value, -0) ? "-0" : JSON.stringify(String(value))}`;
  const parts = Symbol.iterator in value ? [...value] : Object.entries(value);
  return `${value.constructor.name}(${parts.map(describe)})`;
}

function hash(text) {
  let sum = 0;
  for (let at = 0; at < text.length; at++) sum = (Math.imul(sum, 31) + text.charCodeAt(at)) | 0;
  return (sum >>> 0).toString(36);
}

export const input = z.object({ program: z.string(), chance: z.string().default(() => randomUUID()) });

/** What the handler, or one step's work, has seen so far. Everything that it does depends on all of that. */
class Mind {
  seen = [];

  constructor(ctx, probe, state) {
    Object.assign(this, { ctx, probe, state });
  }

  see(id, what) {
    this.seen.push(`${id}: ${what}`);
    this.state = hash(`${this.state} ${id} ${what}`);
    // What a run says after it has lost its claim is stored too.
    if (this.ctx.signal.aborted) return;
    this.ctx.log.info(`${id} ${this.state}`);
    if (this.seen[0] === "start: ") this.ctx.progress(this.seen.length);
  }

  async list(nodes) {
    for (const node of nodes) this.see(node.id, describe(await this[node.kind](node)));
    return nodes.at(-1)?.id;
  }

  async step({ id, isGated, fails, value, body }) {
    const [{ ctx, probe, state }, { attempt }] = [this, this.ctx];
    probe.begins(id);
    const work = async () => {
      probe.works(id, state);
      if (isGated) await probe.gate(id);
      const inner = new Mind(ctx, probe, state);
      await inner.list(body);
      if (fails === "always" || (fails && attempt === 1)) throw new Declined(`${id} ${inner.state}`);
      return [inner.state, ODD_VALUES[value]()];
    };
    const result = await ctx.step(`step ${id}`, work);
    probe.told(id);
    return result;
  }

  sleep({ id, rounds }) {
    this.probe.begins(id);
    return this.ctx.sleep(`sleep ${id}`, this.probe.lengthOf(rounds));
  }

  receive({ id, name, rounds }) {
    this.probe.begins(id);
    return this.ctx.receive(name, { timeout: rounds && this.probe.lengthOf(rounds) });
  }

  call({ id, fails }) {
    this.probe.begins(id);
    return this.ctx.call(`call ${id}`, this.ctx.appName, "called", { node: id, fails, state: this.state });
  }

  async submit({ id }) {
    this.probe.begins(id);
    return typeof (await this.ctx.submit(this.ctx.appName, "submitted", { node: id, state: this.state }));
  }

  async write({ id, isTransaction }) {
    const query = surql`CREATE written CONTENT ${{ by: this.ctx.commandId, node: id, state: this.state }}`;
    if (!isTransaction) return this.ctx.commitWith(query);
    // Not awaited, since its latency is no event that the oracle could hold still.
    this.ctx
      .transaction()
      .then((transaction) => transaction.query(query))
      .catch(() => {});
  }

  /** As under a concurrency limit of one: the next branch begins even as a failure is on its way up. */
  inTurn({ branches }) {
    let last = Promise.resolve();
    return Promise.all(
      branches.map((nodes) => {
        const begin = () => this.list(nodes);
        last = last.then(begin, begin);
        return last;
      }),
    );
  }

  async try({ id, body, otherwise }) {
    try {
      return await this.list(body);
    } catch (error) {
      this.see(id, describe(error));
      return this.list(otherwise);
    }
  }
}

for (const kind of ["all", "race", "any", "allSettled"])
  Mind.prototype[kind] = function ({ branches }) {
    return Promise[kind](
      branches
        .filter(({ length }) => length > 0)
        .map((nodes) => this.list(nodes))
        .concat(branches.some(({ length }) => length) ? [] : 0),
    );
  };

/** The handler. `probe` hears what it does, and holds its gates. */
export async function* perform({ program, chance }, ctx, probe) {
  const mind = new Mind(ctx, probe, "");
  probe.starts(chance);
  mind.see("start", "");
  for (const node of JSON.parse(program))
    if (node.kind === "yield") yield { state: mind.state, id: node.id };
    else await mind.list([node]);
  return { seen: [...mind.seen] };
}
