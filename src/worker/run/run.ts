import type { RunningHandler } from "../../handler-scope.ts";
import type { Outcome } from "../../queue/lifecycle/outcome.ts";
import type { ClaimedRow } from "../../queue/row.ts";
import type { Served } from "../dispatch/served.ts";

export type Pause = Pick<Outcome, "delay" | "awaits" | "isPause">;

/** One execution of a command: the state that its context, its runner and its outcome share. */
export class Run implements RunningHandler {
  readonly row: ClaimedRow;
  readonly command: Served;
  /** Whether a crash during this run fails the command. */
  readonly failOnCrash: boolean;
  readonly #began = performance.now();
  /** Why it was aborted, if it was. */
  reason: Error | undefined;
  /** An uncaught error that has failed it, while its handler may still be running. */
  stray: Error | undefined;
  /** The last value given to `ctx.progress`. */
  progress: unknown;
  /** Set once it is going to sleep, so that a handler that catches a snooze still does. */
  sleep: Pause | undefined;
  /** Its handler has been left waiting, and will never go on. */
  isDropped = false;
  storeSubmits: RunningHandler["storeSubmits"];
  watchForCycle: RunningHandler["watchForCycle"];
  readonly lendSlot: RunningHandler["lendSlot"];
  /** Its outcome is being stored along with the handler's own writes. */
  committing = false;
  /** Its outcome has been passed on, or it was given up. Its handler may still be running. */
  isSettled = false;
  /** How long it had run when it first stored something, which marks its row `running`. */
  firstWriteAfter: number | undefined;
  #controller: AbortController | undefined;
  #listeners: (() => void)[] | undefined;
  #loans: Set<() => void> | undefined;

  constructor(row: ClaimedRow, command: Served, failOnCrash: boolean, lendSlot: RunningHandler["lendSlot"]) {
    this.lendSlot = lendSlot;
    this.row = row;
    this.command = command;
    this.failOnCrash = failOnCrash;
  }

  get elapsed(): number {
    return performance.now() - this.#began;
  }

  /** Made on demand: most handlers never look, and it costs more than a quick one does. */
  get signal(): AbortSignal {
    this.#controller ??= new AbortController();
    if (this.reason) this.#controller.abort(this.reason);
    return this.#controller.signal;
  }

  abort(reason: Error): void {
    this.reason ??= reason;
    this.#controller?.abort(reason);
    for (const listener of this.#listeners?.splice(0) ?? []) listener();
  }

  /** As a listener on `signal`, without its cost. */
  onAbort(listener: () => void): void {
    this.#listeners ??= [];
    this.#listeners.push(listener);
  }

  get hasLoans(): boolean {
    return Boolean(this.#loans?.size);
  }

  lend(takeBack: () => void): () => void {
    this.#loans ??= new Set();
    this.#loans.add(takeBack);
    return () => void this.#loans?.delete(takeBack);
  }

  /** For a handler that was left waiting, and so never reaches its `finally` blocks. */
  takeBackLoans(): void {
    for (const takeBack of [...(this.#loans ?? [])]) takeBack();
  }
}
