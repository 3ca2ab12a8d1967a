import { MAX_TIMER } from "../../config/time-units.ts";
import type { CommandRow } from "../../queue/row.ts";
import { AbortedError } from "../run/aborted-error.ts";
import type { Run } from "../run/run.ts";
import { type OpenStep, scopes } from "../run/scope.ts";

export type AwaitedMail = NonNullable<CommandRow["awaits"]>[number];

interface Wait {
  /** By `performance.now()`. */
  until: number | undefined;
  mail: AwaitedMail | undefined;
  timer: NodeJS.Timeout | undefined;
  reject(error: Error): void;
}

/** After a step or a child has failed the handler, the steps beside it get this long to be stored. */
const TIME_FOR_SIBLINGS = 10_000;

const NEVER = (): Promise<never> => new Promise(() => {});

export function goingToSleep(): AbortedError {
  return new AbortedError("The command is going to sleep. Let this error through.");
}

/**
 * Decides when a run goes to sleep: once it waits for something, and none of its steps is still at work. So steps,
 * sleeps, calls and messages can run in parallel, and the run wakes for whichever comes first.
 */
export class Suspension {
  /** A step, a call or a wait has thrown. */
  hasFailed = false;
  readonly #run: Run;
  /** Ends the attempt while its handler is still waiting. */
  readonly #leave: (error: Error) => void;
  readonly #steps = new Set<OpenStep>();
  readonly #waits = new Set<Wait>();
  #requests = 0;
  #isLookDue = false;
  #isOver = false;
  #onQuiet: (() => void) | undefined;

  constructor(run: Run, leave: (error: Error) => void) {
    this.#run = run;
    this.#leave = leave;
  }

  /** The step of this run whose work is executing. */
  get currentStep(): OpenStep | undefined {
    const step = scopes.getStore()?.step;
    return step?.owner === this && this.#steps.has(step) ? step : undefined;
  }

  /** Keeps the run awake during a request of our own. Once the run is asleep, it does not begin. */
  async during<T>(request: () => Promise<T>): Promise<T> {
    // A handler that was left waiting has no one to throw to.
    if (this.#run.sleep?.awaits) return NEVER();
    if (this.#run.sleep) throw goingToSleep();
    this.#requests++;
    try {
      return await request();
    } finally {
      this.#requests--;
      this.#lookSoon();
    }
  }

  /** Keeps the run awake during a step's work, except while that itself waits. */
  async inStep<T>(name: string, work: () => T | Promise<T>): Promise<T> {
    if (this.#isOver) return NEVER();
    const step: OpenStep = { name, owner: this, outer: this.currentStep, waits: 0, submits: new Map() };
    const scope = scopes.getStore();
    this.#steps.add(step);
    try {
      return await (scope ? scopes.run({ ...scope, step }, work) : work());
    } finally {
      this.#steps.delete(step);
      this.#lookSoon();
    }
  }

  /** Resolves only if `ms` pass while the run is awake anyway. */
  wait(ms: number | undefined, mail?: AwaitedMail): Promise<void> {
    if (this.#isOver || this.#run.sleep) return NEVER();
    const within = this.currentStep;
    const count = (change: number): void => {
      for (let step = within; step; step = step.outer) step.waits += change;
    };
    return new Promise((resolve, reject) => {
      const until = ms === undefined ? undefined : performance.now() + ms;
      const wait: Wait = { until, mail, timer: undefined, reject };
      if (ms !== undefined && ms < MAX_TIMER)
        wait.timer = setTimeout(() => {
          this.#waits.delete(wait);
          count(-1);
          resolve();
        }, ms + 1);
      this.#waits.add(wait);
      count(1);
      this.#lookSoon();
    });
  }

  /** The handler has ended. After a failure of its steps, waits for those beside it, which a retry would repeat. */
  async end(hasThrown: boolean): Promise<void> {
    this.#isOver = true;
    for (const { timer } of this.#waits) clearTimeout(timer);
    this.#waits.clear();
    const isWorthWaiting = this.#run.sleep ?? (hasThrown && this.hasFailed);
    if (!isWorthWaiting || this.#isQuiet || this.#run.reason) return;
    let timer: NodeJS.Timeout | undefined;
    await new Promise<void>((resolve) => {
      this.#onQuiet = resolve;
      timer = setTimeout(resolve, TIME_FOR_SIBLINGS);
    });
    clearTimeout(timer);
  }

  get #isQuiet(): boolean {
    return this.#requests === 0 && [...this.#steps].every(({ waits }) => waits > 0);
  }

  /** After the handler's own continuations, which may begin the next step. */
  #lookSoon(): void {
    if (this.#isLookDue || (this.#waits.size === 0 && !this.#onQuiet)) return;
    this.#isLookDue = true;
    setImmediate(() => {
      this.#isLookDue = false;
      if (!this.#isQuiet) return;
      if (this.#waits.size > 0) this.#fallAsleep();
      this.#onQuiet?.();
    });
  }

  #fallAsleep(): void {
    const waits = [...this.#waits];
    const first = waits.reduce((min, { until = min }) => Math.min(min, until), Number.POSITIVE_INFINITY);
    // Of two waits on one mailbox, either is served by the next letter.
    const mail = [...new Map(waits.flatMap(({ mail }) => (mail ? [[mail.box, mail]] : []))).values()];
    for (const wait of waits) {
      clearTimeout(wait.timer);
      const kept = mail.find(({ box }) => box === wait.mail?.box);
      if (kept && wait.mail) kept.count = Math.min(kept.count, wait.mail.count);
    }
    this.#waits.clear();
    this.#run.sleep ??= {
      delay: Number.isFinite(first) ? Math.max(0, first - performance.now()) : undefined,
      awaits: mail.length > 0 ? mail : undefined,
    };
    // A call is made to be wrapped in try and catch, so it must not throw just to wait. A sleep always has.
    if (mail.length > 0) this.#leave(goingToSleep());
    else for (const { reject } of waits) reject(goingToSleep());
  }
}
