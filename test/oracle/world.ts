import { pino } from "pino";
import { FromNow } from "../../src/queue/change/computed.ts";
import { idText, newCommandId } from "../../src/queue/ids.ts";
import { History } from "../../src/queue/run-data/history.ts";
import { withoutRepeats } from "../../src/queue/run-data/logs.ts";
import { readBack } from "../../src/queue/values/read-back.ts";
import { execute } from "../../src/worker/run/execute.ts";
import { Run } from "../../src/worker/run/run.ts";

const log = pino({ level: "silent" }, { write() {} });
const never = () => new Promise(() => {});
const noSlot = () => async () => {};

/**
 * The database and the worker around one command, in memory and on a clock of their own. The handler runs in the
 * worker's own code. `on-engine.test.ts` holds this to what the real ones do.
 */
export class World {
  now = 1e12;
  row;
  entries = [];
  chunks = [];
  lines = [];
  children = [];
  written = [];
  /** How many writes have been asked for. */
  writes = 0;
  /** No worker takes the command while this is set. */
  isAway = false;
  /** Whether the stored progress has ever gone back. */
  hasRegressed = false;
  #mailboxes = new Map();
  #alarms = new Set();
  #live;
  #command;
  #plan;

  /** `plan` says whether runs wait in memory, and `crashes(write, when)` whether the worker dies `before` or `after` one. */
  constructor(command, args, plan) {
    this.#command = command;
    this.#plan = plan;
    const { app, name } = command.definition;
    this.row = { id: newCommandId(), app, name, args, status: "new", failures: 0 };
  }

  get isOver() {
    return this.row.status === "completed" || this.row.status === "failed";
  }

  get run() {
    return this.#live?.run;
  }

  /** Lets everything happen that can without a further event. */
  async settle() {
    for (let isBusy = true; isBusy; ) {
      this.#wake();
      await new Promise(setImmediate);
      isBusy = this.#isDue();
    }
  }

  pass(ms) {
    this.now += ms;
    for (const alarm of [...this.#alarms]) if (alarm.at <= this.now) alarm.wake();
  }

  post(box, content) {
    const letters = this.#mailboxes.get(box) ?? [];
    this.#mailboxes.set(box, [...letters, { ...content, number: letters.length + 1, at: this.now * 1000 }]);
    this.pass(0);
    for (const alarm of [...this.#alarms]) alarm.wake();
  }

  /** The worker dies, and another takes the command over. */
  crash() {
    const live = this.#live;
    if (!live) return;
    this.#live = undefined;
    this.#alarms.clear();
    const { row } = this;
    if (row.has_parts) row.stream_start ??= row.started;
    Object.assign(row, { status: "new", run_at: undefined, awaits: undefined });
    live.run.abort(new Error("The worker has died."));
  }

  #isDue() {
    const { status, run_at, awaits } = this.row;
    if (status !== "new" || this.isAway) return false;
    const hasMail = awaits?.some(({ box, count }) => (this.#mailboxes.get(box)?.length ?? 0) >= count);
    return Boolean(hasMail) || (run_at === undefined ? !awaits : run_at <= this.now);
  }

  #wake() {
    if (!this.#isDue()) return;
    const { row } = this;
    this.now++;
    Object.assign(row, { status: "running", started: new Date(this.now) });
    const claimed = { ...row, attempt: row.failures + 1, hadRunData: row.has_parts };
    const live = { run: new Run(claimed, this.#command, false, noSlot), unsent: [] };
    // The real time that it takes is no part of this world.
    Object.defineProperty(live.run, "elapsed", { get: () => this.now - claimed.started });
    this.#live = live;
    void execute([live.run], this.#servicesOf(live)).then(([outcome]) => {
      if (this.#live === live && outcome && !outcome.stored)
        void this.#write(live, () => this.#finish(live, outcome));
    });
  }

  /** What a dead worker asks for is never answered. */
  async #write(live, apply) {
    if (this.#live !== live) return never();
    const number = this.writes++;
    if (this.#plan.crashes(number, "before")) return never(this.crash());
    const answer = apply();
    return this.#live === live && this.#plan.crashes(number, "after") ? never(this.crash()) : answer;
  }

  #finish(live, { status, result, message, error, progress, delay, awaits, waitReason, isPause }) {
    const { row } = this;
    this.#storeLines(live);
    this.#live = undefined;
    this.#alarms.clear();
    Object.assign(row, {
      status,
      result,
      message,
      awaits,
      run_at: delay === undefined ? undefined : this.now + delay,
    });
    if (progress !== undefined) row.progress = progress;
    if (error) row.failures++;
    if (status !== "new") return;
    row.stream_start = waitReason === "backoff" ? undefined : (row.stream_start ?? row.started);
    if (row.has_parts && !isPause) row.left_run = row.started;
  }

  #storeLines({ unsent, run }) {
    const lines = withoutRepeats(unsent.splice(0), this.lines);
    if (lines.length > 0) this.lines.push({ run: run.row.started.getTime(), lines });
    this.row.has_parts ||= lines.length > 0;
  }

  #commit({ queries = [], transaction } = {}) {
    for (const { bindings } of [...queries, ...(transaction?.queries ?? [])])
      this.written.push(...Object.values(bindings));
  }

  #store({ fields, chunks = [], additions = [] }, own) {
    this.hasRegressed ||= this.row.failures === 0 && fields?.progress < this.row.progress;
    Object.assign(this.row, fields, chunks.length + additions.length > 0 && { has_parts: true });
    this.chunks.push(...chunks.map(({ id, value }) => ({ id, value: readBack(value) })));
    this.#commit(own);
    const entries = additions.map(({ entry, launch }) => {
      if (entry.id.id[1] !== this.entries.length + 1) throw new Error("The history has a gap.");
      const stored = Object.fromEntries(Object.entries(entry).filter(([, value]) => value !== undefined));
      if (entry.wake_at instanceof FromNow) stored.wake_at = new Date(this.now + entry.wake_at.ms);
      if (launch) Object.assign(stored, { children: launch.drafts.map(({ id }) => id), need: 1 });
      for (const { id, name, args } of launch?.drafts ?? [])
        this.children.push({ id, name, args, box: entry.box });
      this.entries.push(stored);
      return stored;
    });
    return { entries };
  }

  #read(request) {
    const all = this.#mailboxes.get(request.id.id[1]) ?? [];
    const letters = "after" in request ? all.slice(request.after, request.after + 1) : all;
    return { count: all.length, last: all.length, letters };
  }

  /** A new history each time, as a new process has. */
  load() {
    const history = new History();
    for (const entry of this.entries) history.add(entry);
    for (const { key, box, ended } of history.operations.values())
      if (box && ended) history.remember(key, this.#mailboxes.get(box));
    return history;
  }

  #servicesOf(live) {
    const begin = async () => {
      const queries = [];
      return { queries, query: async (query) => void queries.push(query), async [Symbol.asyncDispose]() {} };
    };
    const store = {
      load: async () => this.load(),
      keep() {},
      write: (write, own) => this.#write(live, () => this.#store(write, own)),
      finish: ({ outcome }, own) =>
        this.#write(live, () => {
          this.#commit(own);
          this.#finish(live, outcome);
          return true;
        }),
      readMail: async (requests) => ({ mail: requests.map((one) => this.#read(one)), now: this.now * 1000 }),
      readChunks: async (_, stream, from) =>
        this.chunks.filter(({ id }) => id.id[1] === stream && id.id[2] >= from),
      foresee: async ({ id }) => ({ id }),
      now: () => this.now,
      watch: (_, ms, wake) => {
        const alarm = { at: this.now + ms, wake };
        if (this.#live === live) this.#alarms.add(alarm);
        return () => this.#alarms.delete(alarm);
      },
    };
    const flushLog = async () =>
      void (live.unsent.length > 0 && (await this.#write(live, () => this.#storeLines(live))));
    return {
      store,
      log,
      flushLog,
      maxPayloadBytes: 1e6,
      briefSleep: 0,
      pool: { begin },
      logWriter: { add: (_, __, line) => live.unsent.push(line), written: (_, all) => all && flushLog() },
      linger: () =>
        this.#plan.lingers
          ? { ms: Number.POSITIVE_INFINITY, pause: 1, resume: async () => {}, end() {} }
          : undefined,
    };
  }

  /** All that anyone outside could learn of the command. */
  get record() {
    const { status, result, message, progress, failures, stream_start, started } = this.row;
    const streams = new Set(this.chunks.map(({ id }) => id.id[1]));
    const stream = this.chunks.filter(({ id }) => id.id[1] >= (stream_start ?? started));
    return {
      status,
      failures,
      result: result?.seen,
      message: status === "failed" ? message.replace(/command:\w+/, "child") : undefined,
      progress,
      hasRegressed: this.hasRegressed,
      chunks: stream.map(({ value }) => value),
      streams: streams.size,
      lines: this.lines.flatMap(({ lines }) => lines.map(({ message }) => message)),
      children: this.children.map(({ name, args }) => `${name} ${args.node} ${args.state}`).sort(),
      written: this.written.map(({ node, state }) => `${node} ${state}`).sort(),
    };
  }

  childOf(node) {
    return this.children.find(
      ({ name, args, hasEnded }) => name === "called" && !hasEnded && args.node === node,
    );
  }

  endChild(node) {
    const child = Object.assign(this.childOf(node), { hasEnded: true });
    const end = child.args.fails
      ? { status: "failed", message: "It broke." }
      : { status: "completed", result: { node } };
    this.post(child.box, { answers: [{ child: child.id, ...end }] });
  }

  get commandId() {
    return idText(this.row.id);
  }
}
