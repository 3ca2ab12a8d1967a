import { AsyncResource } from "node:async_hooks";
import type { Outcome } from "../../queue/lifecycle/outcome.ts";
import type { Room } from "../dispatch/plan.ts";
import { LOOKAHEAD } from "../dispatch/served.ts";
import { claimLost, timedOut } from "./aborted-error.ts";
import { Backlog } from "./backlog.ts";
import type { Job } from "./job.ts";
import { failure, handedBack } from "./outcome.ts";
import type { OutcomeWriter } from "./outcome-writer.ts";
import { Roster, type Started } from "./roster.ts";
import { Run } from "./run.ts";
import { type Slot, Slots } from "./slots.ts";
import { isSuspect } from "./suspect.ts";

export interface RunnerDeps {
  maxTasks: number;
  maxPayloadBytes: number;
  /** Never rejects. No outcome means that there is nothing to write. A thread calls `onReady` once it has loaded. */
  execute(runs: readonly Run[], onReady: () => void): Promise<(Outcome | undefined)[]>;
  outcomes: OutcomeWriter;
  /** Marks a row `running` whose claim left that for later. Never rejects. */
  mark(run: Run): Promise<void>;
  /** There may be room for more. */
  onRoom(): void;
}

const MAX_CLAIM = 500;
/** A claimed command that has not started after this long goes back, for another worker. */
const MAX_WAIT = 150;
/** A command that was thought quick is marked `running` once it has run for this long. */
const MARK_AFTER = 50;
/** Those running may be waiting for work that this worker has stopped taking, so give up being alone. */
const MAX_WAIT_TO_BE_ALONE = 5000;

/** A timeout stops its thread, so if loading counted against a short one, no attempt would ever get to run. */
const TIME_TO_LOAD = 30_000;

const NO_ROOM: Room = { slots: 0, free: 0, ahead: 0, count: 0 };

/** Runs claimed commands in a fixed number of slots, and passes their outcomes on. */
export class Runner {
  readonly running = new Roster();
  /** How many commands have been claimed so far. */
  claimed = 0;
  readonly #deps: RunnerDeps;
  readonly #backlog = new Backlog();
  readonly #slots: Slots;
  readonly #context = new AsyncResource("SurrealCommandsRunner");
  #alone: Job | undefined;
  #handBackTimer: NodeJS.Timeout | undefined;
  #markTimer: NodeJS.Timeout | undefined;
  #accepting = true;
  #onIdle: (() => void)[] = [];

  constructor(deps: RunnerDeps) {
    this.#deps = deps;
    this.#slots = new Slots(deps.maxTasks);
  }

  /** How many slots are in use. */
  get load(): number {
    return this.#deps.maxTasks - this.#slots.free;
  }

  /** `claimTime` is how long the last claim took: work goes on meanwhile, so that much more is needed. */
  room(claimTime: number): Room {
    const { maxTasks, outcomes } = this.#deps;
    const { ready, size } = this.#backlog;
    if (this.#alone || isSuspect(ready[0]?.rows[0]) || outcomes.isBehind || size > MAX_CLAIM + maxTasks)
      return NO_ROOM;
    const free = Math.max(0, this.#slots.free - this.#slots.wanted - ready.length);
    const whole = maxTasks * (LOOKAHEAD + Math.min(claimTime, LOOKAHEAD));
    const ahead = Math.max(
      0,
      ready.reduce((left, { command }) => left - command.estimate, whole),
    );
    // Waiting for half the lookahead to be used keeps claims large.
    return free > 0 || ahead >= whole / 2 ? { slots: maxTasks, free, ahead, count: MAX_CLAIM } : NO_ROOM;
  }

  add(jobs: readonly Job[]): void {
    this.claimed += jobs.length;
    this.#backlog.add(jobs);
    if (!this.#accepting) this.#handBack(() => true);
    this.reconsider();
  }

  /** Starts what can start, after permits have changed. */
  reconsider(): void {
    this.#backlog.unpark();
    this.#startReady();
  }

  /** Gives up running commands whose claims are gone. Their handlers are told, and their results discarded. */
  abandon(runs: ReadonlySet<Run>): void {
    for (const started of [...this.running.jobs])
      for (const run of started.runs) {
        if (!runs.has(run)) continue;
        run.abort(claimLost());
        this.#settle(started, run, undefined);
      }
    this.#goOn();
  }

  /** Gives up everything. The claims are not settled: their records must keep listing these rows until they go back. */
  abandonAll(reason: Error): void {
    for (const { slot } of this.running.jobs) this.#slots.release(slot);
    const runs = this.running.clear();
    this.#backlog.extract(() => true);
    this.#alone = undefined;
    for (const run of runs) run.abort(reason);
    this.#startReady();
  }

  /** Starts nothing more, and hands back what has not started. */
  stopStarting(): void {
    this.#accepting = false;
    clearTimeout(this.#handBackTimer);
    this.#handBack(() => true);
  }

  /** Settles when nothing is running or waiting to. */
  idle(): Promise<void> {
    return new Promise((resolve) => {
      this.#onIdle.push(resolve);
      this.#startReady();
    });
  }

  #startReady(): void {
    this.#slots.restore();
    while (!this.#alone && this.#slots.free > 0) {
      const job = this.#backlog.peek();
      if (!job) break;
      if (isSuspect(job.rows[0])) {
        if (this.running.size === 0) this.#alone = job;
        else if (performance.now() - job.claimedAt < MAX_WAIT_TO_BE_ALONE) break;
      }
      this.#backlog.shift();
      this.#start(job);
    }
    if (this.#backlog.size > 0)
      this.#handBackTimer ??= setTimeout(() => this.#handBackOverdue(), MAX_WAIT / 3);
    else if (this.running.size === 0) for (const resolve of this.#onIdle.splice(0)) resolve();
  }

  #start(job: Job): void {
    const { timeout, onCrash, isolation } = job.command.definition.settings;
    const slot = this.#slots.take(job.shares);
    const failOnCrash = onCrash === "fail" || job === this.#alone;
    const lend = (): (() => Promise<void>) => this.#lend(job, slot);
    const runs = job.rows.map((row) => new Run(row, job.command, failOnCrash, lend));
    const started = this.running.add(job, slot, runs);
    if (!started.isMarked) this.#markTimer ??= setTimeout(() => this.#markSlow(), MARK_AFTER).unref();
    for (const share of job.shares) share.running++;
    let timer: NodeJS.Timeout | undefined;
    const startClock = (allowance = 0): void => {
      clearTimeout(timer);
      if (timeout !== undefined)
        timer = setTimeout(() => this.#timeOut(started, timeout), Math.max(timeout, allowance));
    };
    startClock(isolation === "thread" ? TIME_TO_LOAD : 0);

    void this.#deps.execute(runs, startClock).then((outcomes) => {
      clearTimeout(timer);
      this.#end(started, outcomes);
    });
  }

  #end(started: Started, outcomes: readonly (Outcome | undefined)[]): void {
    const { job, runs } = started;
    const { elapsed, firstWriteAfter } = runs[0] as Run;
    job.command.record(elapsed, firstWriteAfter);
    for (let index = 0; index < runs.length; index++)
      this.#settle(started, runs[index] as Run, outcomes[index]);
    // A permit is held until the handler really ends, even after its slot was given up.
    for (const share of job.shares) {
      share.running--;
      share.claimed--;
    }
    this.#backlog.unpark(job.shares);
    this.#goOn();
  }

  #lend(job: Job, slot: Slot): () => Promise<void> {
    this.#slots.lend(slot);
    // What it waits for may have no other worker to run on.
    if (job === this.#alone) this.#alone = undefined;
    this.#backlog.unpark(slot.shares);
    // In the worker's own context, or the next handlers would inherit this one's.
    const goOn = (): void => this.#context.runInAsyncScope(() => queueMicrotask(() => this.#goOn()));
    goOn();
    return async () => {
      const resumed = this.#slots.reclaim(slot);
      goOn();
      await resumed;
    };
  }

  #goOn(): void {
    this.#startReady();
    this.#deps.onRoom();
  }

  #markSlow(): void {
    this.#markTimer = undefined;
    for (const started of this.running.jobs.filter(({ isMarked }) => !isMarked)) {
      started.isMarked = (started.runs[0] as Run).elapsed >= MARK_AFTER;
      if (!started.isMarked) this.#markTimer ??= setTimeout(() => this.#markSlow(), MARK_AFTER).unref();
      else
        for (const run of started.runs)
          if (run.row.status !== "running" && !run.committing && !run.isSettled) void this.#deps.mark(run);
    }
  }

  #timeOut(started: Started, timeout: number): void {
    const error = timedOut(timeout);
    // An outcome may be on its way already, inside the handler's own transaction.
    for (const run of started.runs.filter(({ committing }) => !committing)) {
      run.abort(error);
      this.#settle(started, run, failure(run, error, this.#deps.maxPayloadBytes));
    }
    this.#goOn();
  }

  #settle(started: Started, run: Run, outcome: Outcome | undefined): void {
    if (run.isSettled) return;
    const { outcomes } = this.#deps;
    const { job } = started;
    this.running.settle(started, run);
    if (started.unsettled === 0) this.#slots.release(started.slot);
    const moreToCome = !run.failOnCrash && this.#backlog.size + this.running.size > 0;
    if (outcome) outcomes.add(outcome, run.row, job, moreToCome);
    else outcomes.addLost(run.row, job);
    // Until its outcome is stored, it would be blamed for a death that the next command causes.
    if (job === this.#alone) void outcomes.flush().then(() => this.#endSolitude(job));
  }

  #endSolitude(job: Job): void {
    if (job === this.#alone) this.#alone = undefined;
    this.#goOn();
  }

  #handBackOverdue(): void {
    this.#handBackTimer = undefined;
    const [overdue, first] = [performance.now() - MAX_WAIT, this.#backlog.ready[0]];
    // Suspects wait on purpose; and all but the first may as well wait elsewhere.
    const late = this.#handBack(
      (job) => job.claimedAt < overdue && !(job === first && isSuspect(job.rows[0])),
    );
    for (const { command } of late) command.distrust();
    this.#goOn();
  }

  #handBack(matches: (job: Job) => boolean): Job[] {
    const jobs = this.#backlog.extract(matches);
    for (const job of jobs) for (const row of job.rows) this.#deps.outcomes.add(handedBack(row), row, job);
    return jobs;
  }
}
