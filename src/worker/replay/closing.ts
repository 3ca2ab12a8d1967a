import type { Operation } from "../../queue/run-data/history.ts";
import { decodeValue } from "../../queue/values/codec.ts";
import { PermanentError } from "../../registry/errors/permanent-error.ts";
import { currentTurn } from "./turns.ts";
import type { Task, Unit } from "./unit.ts";
import type { Waits } from "./waits.ts";

/** After a unit has failed, the steps that it began get this long to be stored, so that a retry need not repeat them. */
const TIME_FOR_SIBLINGS = 10_000;

interface Closer {
  resolve(): void;
  reject(error: unknown): void;
  timer?: NodeJS.Timeout;
  isOverdue?: boolean;
}

function leftBehind({ heading: { kind, name }, unit }: Task): string {
  const who = unit.outer ? `The step ${JSON.stringify(unit.path.at(-1))}` : "The handler";
  return `${who} returned without waiting for the ${kind} ${JSON.stringify(name)}`;
}

const ADVICE = "Await all that it begins, as with Promise.all in place of forEach.";

/**
 * Ends units whose code has ended. The steps that one has begun run to their ends first. Its waits are given up, since
 * they have lost a race, unless it cannot have raced them: then it fails. If that is unsure, its log says so.
 */
export class Closing {
  /** Whether some code has been left waiting for ever, with whatever it holds. */
  hasAbandoned = false;
  readonly #waits: Waits;
  readonly #advance: () => void;
  readonly #warn: (text: string) => void;
  readonly #closers = new Map<Unit, Closer>();

  constructor(waits: Waits, advance: () => void, warn: (text: string) => void) {
    this.#waits = waits;
    this.#advance = advance;
    this.#warn = warn;
  }

  get isUnderWay(): boolean {
    return this.#closers.size > 0;
  }

  get canClose(): boolean {
    for (const [unit, { isOverdue }] of this.#closers) if (isOverdue || unit.isBlocked) return true;
    return false;
  }

  /** Runs a unit's code, and settles as that does once the unit has closed. */
  async around<T>(unit: Unit, work: () => T | PromiseLike<T>): Promise<T> {
    let value: T;
    try {
      value = await work();
    } catch (error) {
      this.fail(unit, error);
      return this.after(unit) as Promise<never>;
    }
    await this.after(unit);
    return value;
  }

  /** Settles once a unit has closed whose code ended in that turn. Throws if it has failed. */
  after(unit: Unit, turn = currentTurn()): Promise<void> {
    if (unit.state === "closed")
      return unit.failure ? Promise.reject(unit.failure.error) : new Promise(() => {});
    if (unit.state === "working") {
      unit.state = "returned";
      unit.hasLeftEarly = unit.open.size === 0 || [...unit.open].some((task) => task.turn === turn);
    }
    this.#advance();
    return new Promise((resolve, reject) => {
      this.#closers.set(unit, { resolve, reject });
      if (unit.state === "failed") this.#limit(unit);
    });
  }

  /** From here on a unit begins nothing and is told nothing. Only those of its steps that are at work stay. */
  fail(unit: Unit, error: unknown): void {
    if (unit.state === "closed") return;
    unit.state = "failed";
    unit.failure ??= { error };
    for (const task of unit.open) if (!task.inner) this.#giveUp(task);
    this.#limit(unit);
    this.#advance();
  }

  /** Takes a task off its unit. */
  settle(task: Task): Task {
    task.unit.open.delete(task);
    return task;
  }

  tell(task: Task, operation: Operation): void {
    const { unit } = task;
    if (unit.state === "working") unit.mayRace ||= unit.open.size > 1;
    this.settle(task);
    if (unit.state === "failed") this.hasAbandoned = true;
    // Nobody is left to catch it.
    else if (unit.hasLeftEarly && operation.thrown !== undefined) {
      this.hasAbandoned = true;
      this.fail(unit, task.original ? task.original.error : decodeValue(operation.thrown));
    } else task.tell(operation);
  }

  /** In a run that has been aborted, no wait is ever stored, so each counts as waiting at once. */
  stopWaiting(unit: Unit): void {
    for (const task of unit.open) {
      if (task.inner) this.stopWaiting(task.inner);
      else if (!["step", "submit"].includes(task.heading.kind)) task.state = "waiting";
    }
  }

  close(): void {
    for (const [unit, { isOverdue, resolve, reject }] of this.#closers) {
      if (!isOverdue && !unit.isBlocked) continue;
      const [left] = unit.open;
      if (left && !unit.hasRaced && !unit.failure) {
        if (unit.hasLeftEarly && !unit.mayRace)
          unit.failure = { error: new PermanentError(`${leftBehind(left)}. ${ADVICE}`) };
        else this.#warn(`${leftBehind(left)}, which is given up. That is right only if it has lost a race.`);
      }
      this.#shut(unit);
      if (unit.failure) reject(unit.failure.error);
      else resolve();
    }
  }

  /** Closes the handler's unit at once. */
  abandon(root: Unit, error: unknown): void {
    const closer = this.#closers.get(root);
    root.failure = { error };
    this.#shut(root);
    closer?.reject(error);
  }

  #limit(unit: Unit): void {
    const closer = this.#closers.get(unit);
    if (!closer || unit.open.size === 0) return;
    closer.timer ??= setTimeout(() => {
      closer.isOverdue = true;
      this.#advance();
    }, TIME_FOR_SIBLINGS);
  }

  #shut(unit: Unit): void {
    clearTimeout(this.#closers.get(unit)?.timer);
    this.#closers.delete(unit);
    unit.state = "closed";
    for (const task of unit.open) this.#giveUp(task);
  }

  #giveUp(task: Task): void {
    this.hasAbandoned = true;
    this.#waits.delete(this.settle(task));
    if (!task.inner) return;
    task.inner.isAbandoned = true;
    void task.inner.effects?.rollBack();
    this.#shut(task.inner);
  }
}
