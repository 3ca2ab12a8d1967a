import { parseOptions } from "../../config/issues.ts";
import { type Kind, keyOfName, type Operation } from "../../queue/run-data/history.ts";
import type { Launch } from "../../queue/run-data/launch.ts";
import { PermanentError } from "../../registry/errors/permanent-error.ts";
import { shortText } from "../../registry/options/submit-options.ts";
import type { Services } from "../context/services.ts";
import { goingToSleep } from "../run/aborted-error.ts";
import type { Run } from "../run/run.ts";
import { scopes } from "../run/scope.ts";
import type { Appender, AppendOptions, Fields, Part } from "./appender.ts";
import { Closing } from "./closing.ts";
import { Launches } from "./launches.ts";
import type { Output } from "./output.ts";
import type { Recorder } from "./recorder.ts";
import { type Ending, isTold, Telling } from "./telling.ts";
import { afterTurn, currentTurn } from "./turns.ts";
import { type Heading, type Task, Unit } from "./unit.ts";
import type { Wait } from "./waits.ts";
import { Watcher } from "./watcher.ts";

/** A step that begins this long after the last news of the claim first makes sure of it. */
const TRUSTED_FOR = 50;
/** While steps end one upon another, the waits get a look after this many. */
const MOVES_BEFORE_WAITS = 20;
/** A long replay lets timers and I/O in after this many. */
const MOVES_AT_ONCE = 1000;

const tooLate = (kind: Kind, name: string, isAsleep: boolean): string =>
  `The ${kind} ${JSON.stringify(name)} did not begin, since the handler had ${isAsleep ? "gone to sleep" : "ended"}. ` +
  "Await it, and put any timer or I/O that comes before it in a step.";

/** What a replay is made of, beside its run. */
export interface ReplayParts {
  appender: Appender;
  recorder: Recorder;
  output: Output;
  /** The turn in which the handler was called. */
  firstTurn: number;
  /** Ends the call of the handler while that is still waiting. */
  leave(error: unknown): void;
  /** Adds a line to the command's log, once in an attempt. `place` tells apart those with the same text. */
  warn(text: string, place?: number): void;
}

/**
 * One call of a durable handler. It makes one move at a time, and lets the handler run as far as it can after each:
 * it starts the steps that were begun, or tells the handler of one end, in the order of the history. Only when that is
 * used up does it end waits, and when nothing but waits is left it drops the run. A first run is a replay of nothing.
 */
export class Replay {
  readonly run: Run;
  readonly services: Services;
  readonly appender: Appender;
  readonly watcher: Watcher;
  readonly root = new Unit(this);
  readonly closing: Closing;
  readonly launches = new Launches();
  readonly warn: ReplayParts["warn"];
  /** The last entry that the handler was told of, and the last that was a step's. */
  readonly told = { any: 0, step: 0 };
  readonly #parts: ReplayParts;
  readonly #telling: Telling;
  /** First entries that wait for the end of the turn. Their units may yet fail in it, and have then not gone on. */
  readonly #beginning: { task: Task; store(): void }[] = [];
  readonly #starting: { task: Task; start(): void }[] = [];
  /** The units whose last failure no stored entry shows that they went on from. */
  readonly #mayGoOn = new Set<Unit>();
  /** Waits that cannot end yet, since their beginnings are being stored. */
  readonly #arming = new Set<Task>();
  #position: number;
  /** No step starts before the history has this entry. */
  #needed = 0;
  #turn: number;
  #trustedUntil = performance.now() + TRUSTED_FOR;
  #holds = 0;
  #moves = 0;
  #movesSinceWaits = 0;
  #hasToldFailure = false;
  #isAdvancing = false;
  #isOver = false;

  constructor(run: Run, services: Services, parts: ReplayParts) {
    const { history, reopened } = parts.appender;
    this.run = run;
    this.services = services;
    this.appender = parts.appender;
    this.warn = parts.warn;
    this.watcher = new Watcher(run, services, this);
    this.closing = new Closing(this.watcher.waits, () => this.advance(), parts.warn);
    this.#parts = parts;
    this.#telling = new Telling(history, reopened);
    this.#position = history.lastPosition;
    this.#turn = parts.firstTurn;
    // A new step may well run before one that is missing.
    parts.output.isInPast = (isInStep) =>
      this.#telling.next?.isNew === false || (!isInStep && this.#telling.expectsMore);
    run.onAbort(() => this.advance());
    parts.recorder.onWritten = (failure) => {
      this.#trustedUntil = performance.now() + TRUSTED_FOR;
      if (failure) {
        this.launches.dropAll();
        this.fail(failure.error);
      }
      this.advance();
    };
  }

  /** The database's time in milliseconds, or a moment earlier. */
  get now(): number {
    return Math.max(this.services.store.now(), this.run.row.started.getTime() + this.run.elapsed);
  }

  /** The step of this run whose work is executing, or else the handler. */
  get unit(): Unit {
    let unit = scopes.getStore()?.step;
    while (unit?.outer && unit.state === "closed" && !unit.isAbandoned) unit = unit.outer;
    return unit?.owner === this ? unit : this.root;
  }

  /** Whether the run has been dropped, so that what is left of its handler must come to nothing. */
  get isDropped(): boolean {
    return this.#isOver && this.run.isDropped;
  }

  get isOver(): boolean {
    return this.#isOver;
  }

  hasBegun(key: string): boolean {
    return this.#telling.begun.has(key);
  }

  /** Finds an operation in the history, or gives it its place there. */
  #name(kind: Kind, name: string, key?: string): { heading: Heading; stored: Operation | undefined } {
    parseOptions(shortText, name, "Cannot use this step name");
    const [known, { path }] = [key ?? keyOfName(name), this.unit];
    const stored = this.appender.find(known);
    const problem = this.#telling.begin(known, { kind, name }, stored);
    // A `catch` block would take it for the step's own failure.
    if (problem) this.fail(new PermanentError(problem));
    const position = stored?.position ?? ++this.#position;
    const heading: Heading = { name, kind, position, started: stored?.started ?? new Date(this.now) };
    if (key) heading.key = key;
    if (path.length > 0) heading.within = [...path];
    if (this.told.any > 0) heading.after = this.told.any;
    if (currentTurn() !== this.#turn) heading.lag = Math.ceil(this.run.elapsed);
    return { heading, stored };
  }

  /** Begins an operation. One that has ended before is told of in its turn. Answers nothing if it is never to begin. */
  begin(kind: Kind, name: string, key?: string): Task | undefined {
    const { unit, run } = this;
    const isLate = this.isDropped ? run.sleep : unit.state === "closed" && !unit.isAbandoned;
    if (isLate && !run.reason) this.warn(tooLate(kind, name, this.isDropped));
    if (this.isDropped) return undefined;
    if (run.sleep && !run.isDropped) throw goingToSleep();
    // A wait throws only for what it waited for. The run is dropped once nothing else is left.
    if (run.reason && (kind === "step" || kind === "submit")) throw run.reason;
    if (this.#isOver || unit.state === "closed" || unit.state === "failed") return undefined;
    const { heading, stored: operation } = this.#name(kind, name, key);
    if (this.#isOver) return undefined;
    const task = { key: key ?? keyOfName(name), heading, unit, turn: currentTurn(), operation } as Task;
    Object.assign(task, {
      state: run.reason ? "waiting" : "working",
      told: new Promise((tell, refuse) => Object.assign(task, { tell, refuse })),
    });
    unit.open.add(task);
    if (operation?.number && !run.reason && isTold(heading))
      this.#queue({ task, number: operation.number, isReady: true, isNew: false });
    this.advance();
    return run.reason ? undefined : task;
  }

  /** Settles when a step's work may run: once all that led the handler to it is stored. */
  start(task: Task): Promise<void> {
    const isUnsure = task.heading.lag !== undefined || performance.now() > this.#trustedUntil;
    const store = (): void => {
      this.#mayGoOn.delete(task.unit);
      this.appender.append([{ fields: task.heading }]);
      this.needAll();
    };
    if (this.appender.hasUnstoredInput || isUnsure || this.#mayGoOn.has(task.unit))
      this.#beginning.push({ task, store });
    return this.nextTurn(task);
  }

  /** Settles in the next turn in which steps start. */
  nextTurn(task: Task): Promise<void> {
    return new Promise((start) => this.#starting.push({ task, start }));
  }

  /** Holds back the start of steps until the entries so far are stored. */
  needAll(): void {
    this.#needed = this.appender.last;
  }

  flush(): void {
    this.#parts.recorder.flush();
  }

  /** Stores more of a task that has not ended. */
  note(task: Task, fields: Fields, then?: (operation: Operation) => void, launch?: Launch): void {
    if (then) this.#arming.add(task);
    const onStored = (): void => {
      if (then && this.#arming.delete(task)) then(this.#refresh(task));
    };
    const store = (): unknown =>
      this.appender.append([{ fields: { ...task.heading, ...fields }, launch }], { onStored });
    if (then && this.#hasToldFailure) this.#beginning.push({ task, store });
    else store();
    this.advance();
  }

  /** Lets a task wait, unless its unit has given it up meanwhile. */
  wait(wait: Wait): void {
    if (!wait.task.unit.open.has(wait.task)) return;
    wait.task.state = "waiting";
    this.watcher.waits.add(wait);
    this.advance();
  }

  /** Ends a task once that is stored. */
  end(task: Task, [first, ...more]: Part[], options: AppendOptions = {}): void {
    const ending: Ending = { task, number: 0, isReady: false, isNew: true };
    const fields: Fields = { ...task.heading, ...first?.fields, ended: new Date(this.now) };
    if (task.inner?.hasReported) fields.reported = true;
    const onStored = (): void => {
      ending.isReady = Boolean(this.#refresh(task)?.ended);
      if (!ending.isReady) task.unit.open.delete(task);
      options.onStored?.();
    };
    ending.number = this.appender.append([{ ...first, fields }, ...more], { ...options, onStored });
    this.#queue(ending);
  }

  /**
   * Ends a wait. The handler need not wait for the entry, since only a step can make anything of the news, and none
   * starts before it is stored. So the end of one wait and the beginning of the next share a write.
   */
  endWait(
    task: Task,
    given: Omit<Fields, "wake_at">,
    { answers, isNeeded = true }: { answers?: Operation["answers"]; isNeeded?: boolean } = {},
  ): void {
    const fields = { ...task.heading, ...given, ended: new Date(this.now) };
    const onStored = answers && (() => this.appender.history.remember(task.key, answers));
    const number = this.appender.append([{ fields }], { onStored, canWait: !isNeeded });
    task.operation = { ...(task.operation as Operation), ...fields, answers };
    this.watcher.waits.delete(task);
    if (isNeeded) this.needAll();
    this.#queue({ task, number, isReady: true, isNew: true });
  }

  /** Makes no move during work of our own, so that how long it takes decides nothing. */
  async hold<T>(work: Promise<T>): Promise<T> {
    this.#holds++;
    try {
      return await work;
    } finally {
      this.#holds--;
      this.#turn = currentTurn();
      this.advance();
    }
  }

  /** Fails the attempt, whatever the handler catches. */
  fail(error: unknown): void {
    if (this.run.reason) this.advance();
    else this.#drop(error);
  }

  /** Leaves the handler where it is, and has it replayed after `delay`. Other steps get time to end. */
  rerun(delay: number): void {
    this.run.sleep ??= { delay, isPause: true };
    this.run.isDropped = true;
    this.closing.fail(this.root, goingToSleep());
    this.#parts.leave(goingToSleep());
  }

  /** The handler has ended, and so has all that it began. */
  stop(): void {
    this.#isOver = true;
    this.watcher.stop();
    const dropRest = (): void => void setImmediate(() => this.launches.dropAll());
    if (this.launches.size > 0) this.#parts.recorder.flushed().then(dropRest, dropRest);
  }

  /** Lets a middleware begin operations of its own after the handler's end. */
  resume(): void {
    if (this.run.isDropped) throw goingToSleep();
    Object.assign(this.root, { state: "working", failure: undefined, hasLeftEarly: false });
    this.#isOver = false;
  }

  /** Has it make every move that it can, once the handler has run as far as it can. */
  advance(): void {
    if (this.#isAdvancing || this.#isOver) return;
    this.#isAdvancing = true;
    afterTurn(this.#takeTurn);
  }

  readonly #takeTurn = (): void => {
    const isHeld = this.#holds > 0;
    let hasMoved = false;
    try {
      if (!this.#isOver) this.#storeBeginnings();
      hasMoved = !this.#isOver && !isHeld && this.#move();
    } catch (error) {
      this.fail(error);
    }
    if (hasMoved && ++this.#moves % MOVES_AT_ONCE === 0) setImmediate(afterTurn, this.#takeTurn);
    else if (hasMoved) afterTurn(this.#takeTurn);
    else {
      [this.#isAdvancing, this.#moves] = [false, 0];
      // The submit that holds the move may be waiting, in a middleware, for another to be stored.
      if (!isHeld || this.launches.size > 0) this.flush();
    }
  };

  #storeBeginnings(): void {
    for (const { task, store } of this.#beginning.splice(0)) {
      if (task.unit.open.has(task)) store();
      else {
        this.#arming.delete(task);
        this.launches.drop(task);
      }
    }
  }

  #refresh(task: Task): Operation {
    task.operation = this.appender.history.operations.get(task.key);
    return task.operation as Operation;
  }

  #queue(ending: Ending): void {
    ending.task.state = "ending";
    ending.task.inner = undefined;
    this.#telling.add(ending);
    this.advance();
  }

  #drop(error: unknown): void {
    if (this.#isOver) return;
    this.run.isDropped = true;
    this.stop();
    this.closing.abandon(this.root, error);
    this.#parts.leave(error);
  }

  /** Runs some of the handler's code, with a slot. */
  #handOver(go: () => void): true {
    const resumed = this.watcher.resume();
    if (resumed) void this.hold(resumed);
    else {
      this.#turn = currentTurn();
      go();
    }
    return true;
  }

  /** Returns whether there may be another move to make. */
  #move(): boolean {
    const [{ run, watcher }, telling] = [this, this.#telling];
    // In a replay these wait at once, so how long the write takes must decide nothing.
    const isArming = !run.reason && this.#arming.size > 0;
    if (isArming && this.closing.isUnderWay) return false;
    if (this.closing.canClose) return this.#handOver(() => this.closing.close());
    if (this.#starting.length > 0) {
      const isHeldBack = !run.reason && this.appender.history.last.number < this.#needed;
      return !isHeldBack && this.#handOver(() => this.#startSteps());
    }
    const { next, missing } = telling;
    if (next && !next.task.unit.open.has(next.task)) return telling.shift();
    if (run.reason) return next ? this.#handOver(() => this.#refuse(next, run.reason)) : this.#rest();
    if (missing && (next || watcher.waits.size > 0)) return this.#passOver(missing);
    const mayEndWait =
      watcher.waits.size > 0 && (!next || (next.isNew && this.#movesSinceWaits > MOVES_BEFORE_WAITS));
    if (mayEndWait && ![...this.#arming].some(({ heading }) => heading.kind === "message")) {
      this.#movesSinceWaits = 0;
      const state = watcher.endNext();
      if (state === "ended") return true;
      if (state === "looking" && !next) return false;
    }
    if (next) return next.isReady && this.#handOver(() => this.#tell(next));
    return this.#rest();
  }

  #startSteps(): void {
    const { reason, sleep, isDropped } = this.run;
    for (const { task, start } of this.#starting.splice(0)) {
      if (!task.unit.open.has(task)) continue;
      if (reason || (sleep && !isDropped)) this.closing.settle(task).refuse(reason ?? goingToSleep());
      else {
        if (task.heading.kind === "step") task.inner = new Unit(this, task.unit, task.heading.name);
        start();
      }
    }
  }

  #tell({ task, number, isNew }: Ending): void {
    const operation = task.operation as Operation;
    this.#telling.shift();
    this.#movesSinceWaits += Number(isNew);
    this.told.any = Math.max(this.told.any, number);
    if (operation.kind === "step") this.told.step = Math.max(this.told.step, number);
    if (isNew) this.#parts.output.isReplaying = false;
    else if (operation.reported) this.#parts.output.notePassedReport();
    this.#hasToldFailure = operation.error !== undefined;
    if (this.#hasToldFailure && !this.appender.history.hasGoneOnFrom({ ...operation, number }))
      this.#mayGoOn.add(task.unit);
    this.closing.tell(task, operation);
  }

  #refuse({ task }: Ending, reason: unknown): void {
    this.#telling.shift();
    if (["step", "submit"].includes(task.heading.kind)) this.closing.settle(task).refuse(reason);
    else task.state = "waiting";
  }

  #passOver(missing: Operation): boolean {
    const ms = this.#telling.patienceFor(missing, this.now);
    if (ms > 0) this.watcher.wakeIn(ms);
    else this.appender.noteSkipped(missing.key);
    return ms === 0;
  }

  /** There is nothing to tell. If nothing is at work either, the run only waits. */
  #rest(): false {
    const { run, watcher, root } = this;
    if (run.reason) this.closing.stopWaiting(root);
    const onlyWaits = root.open.size > 0 && root.isBlocked;
    if (onlyWaits && (run.reason || run.sleep || !watcher.linger())) {
      const { until, awaited } = watcher.waits;
      if (!run.reason)
        run.sleep ??= {
          delay: Number.isFinite(until) ? Math.max(0, Math.ceil(until - this.now)) : undefined,
          awaits: awaited.length > 0 ? awaited : undefined,
          isPause: true,
        };
      if (!run.reason) watcher.waits.beforeDrop();
      this.#drop(run.reason ?? goingToSleep());
    } else if (watcher.waits.size > 0 && !run.reason) watcher.watch();
    return false;
  }
}
