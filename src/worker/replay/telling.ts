import { type History, keyOfName, type Operation } from "../../queue/run-data/history.ts";
import type { Task } from "./unit.ts";

/** The end of a task, which waits for its turn. */
export interface Ending {
  task: Task;
  number: number;
  /** False while it must yet be stored. */
  isReady: boolean;
  /** No earlier run was told of it. */
  isNew: boolean;
}

/** A replay takes time in proportion to this, and the history memory. */
export const MAX_OPERATIONS = 100_000;
/** How long to wait for the handler to begin an operation that it once began at once, and at most for any. */
const [PATIENCE, MOST_PATIENCE] = [100, 30_000];

/** A step's work gets the id of a submit before there is an entry, so that has no place in the order. */
export const isTold = ({ kind, within }: Pick<Operation, "kind" | "within">): boolean =>
  kind !== "submit" || !within;

/** Keeps the ends of a run's tasks in the order of their entries, which is the order in which the handler is told. */
export class Telling {
  /** The keys of the operations that this run has begun. */
  readonly begun = new Set<string>();
  readonly #history: History;
  readonly #reopened: ReadonlySet<string>;
  /** What earlier runs were told. Last first, as `#endings` is. */
  readonly #expected: Operation[];
  #endings: Ending[] = [];
  #size: number;
  #isSorted = true;
  #giveUpAt: { operation: Operation; time: number } | undefined;
  #hasGivenUp = false;

  constructor(history: History, reopened: ReadonlySet<string>) {
    this.#history = history;
    this.#reopened = reopened;
    this.#size = history.operations.size;
    this.#expected = [...history.operations.values()]
      .filter((one) => one.ended && !one.isSkipped && !reopened.has(one.key) && isTold(one))
      .sort((a, b) => Number(b.number) - Number(a.number));
  }

  get next(): Ending | undefined {
    if (!this.#isSorted) this.#endings.sort((a, b) => b.number - a.number);
    this.#isSorted = true;
    return this.#endings.at(-1);
  }

  /** Whether earlier runs were told of an operation that this one has not begun. */
  get expectsMore(): boolean {
    return this.#firstExpected !== undefined;
  }

  /** An operation whose turn comes first, but that the handler has not begun. */
  get missing(): Operation | undefined {
    const first = this.#firstExpected;
    return Number(first?.number) < (this.next?.number ?? Number.POSITIVE_INFINITY) ? first : undefined;
  }

  get #firstExpected(): Operation | undefined {
    const isPast = (operation: Operation): boolean =>
      this.begun.has(operation.key) || this.#history.isInEndedStep(operation, this.#reopened);
    while (this.#expected.length > 0 && isPast(this.#expected.at(-1) as Operation)) this.#expected.pop();
    return this.#expected.at(-1);
  }

  /** Notes that the handler has begun an operation. Returns what is wrong with that, if anything. */
  begin(
    key: string,
    { kind, name }: Pick<Operation, "kind" | "name">,
    stored: Operation | undefined,
  ): string | undefined {
    // A step that has ended begins nothing in a replay, yet the names within it are taken.
    const isTakenWithin =
      stored?.within?.some((outer) => this.begun.has(keyOfName(outer))) &&
      this.#history.isInEndedStep(stored, this.#reopened);
    if (this.begun.has(key) || isTakenWithin)
      return `The step name ${JSON.stringify(name)} is used twice. Give each step its own.`;
    this.begun.add(key);
    if (stored && stored.kind !== kind)
      return `The step ${JSON.stringify(name)} was stored as a ${stored.kind}, and is now a ${kind}. Give it a new name, or retry from it.`;
    if (stored || ++this.#size <= MAX_OPERATIONS) return undefined;
    return `Its history is at the limit of ${MAX_OPERATIONS} steps, sleeps, calls, messages and submits. Hand the rest of the work to a new command.`;
  }

  add(ending: Ending): void {
    this.#isSorted &&= this.#endings.length === 0;
    this.#endings.push(ending);
  }

  /** Takes off the one that `next` gave. */
  shift(): true {
    this.#endings.pop();
    return true;
  }

  /**
   * How many more milliseconds a missing operation is worth waiting for. The handler may be on its way to it, through
   * something slow outside any step. At 0 it is passed over: a deploy has removed it.
   */
  patienceFor(operation: Operation, now: number): number {
    const { lag } = operation;
    if (this.#giveUpAt?.operation !== operation)
      this.#giveUpAt = { operation, time: now + (lag ? Math.min(1000 + lag * 3, MOST_PATIENCE) : PATIENCE) };
    this.#hasGivenUp ||= now >= this.#giveUpAt.time;
    if (!this.#hasGivenUp) return this.#giveUpAt.time - now;
    this.#expected.pop();
    return 0;
  }
}
