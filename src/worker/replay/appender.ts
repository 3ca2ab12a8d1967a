import { entryId, type NewEntry } from "../../queue/run-data/entries.ts";
import type { History, Operation } from "../../queue/run-data/history.ts";
import type { Launch } from "../../queue/run-data/launch.ts";
import type { Addition } from "../../queue/run-data/run-writes.ts";
import type { Run } from "../run/run.ts";
import type { Output } from "./output.ts";
import type { Item, Recorder } from "./recorder.ts";

export type Fields = Omit<NewEntry, "id" | "run">;

/** One entry to be, with the children that it submits. */
export interface Part {
  fields: Fields;
  launch?: Launch;
}

export interface AppendOptions extends Pick<Item, "own" | "canWait"> {
  onStored?(): void;
  /** What the first entry is to say instead, if the database refuses them. */
  onRefused?(error: unknown): Fields;
}

const sizeOf = ({ entry, launch }: Addition): number =>
  (launch?.drafts ?? []).reduce((sum, { bytes }) => sum + bytes, 200) +
  ((entry.value ?? entry.thrown ?? entry.input)?.length ?? 0);

/** The failures that this run is to try again, instead of being told of them. */
function findReopened({ row }: Run, history: History, isAgain: boolean): string[] {
  const isLeft = ({ kind, run }: Operation): boolean =>
    Boolean(row.retried_at && run < row.retried_at) ||
    // Another attempt would find the same failed child or the same silence, so those are left to an operator.
    (kind === "step" && (isAgain || Boolean(row.left_run && run <= row.left_run)));
  const failures = [...history.operations.values()].filter(
    (operation) => operation.error !== undefined && isLeft(operation) && !history.hasGoneOnFrom(operation),
  );
  const keys = new Set(failures.map(({ key }) => key));
  return failures.flatMap((failure) => (history.isInEndedStep(failure, keys) ? [] : failure.key));
}

/** A history as one run sees it and adds to it. */
export class Appender {
  readonly history: History;
  readonly reopened: ReadonlySet<string>;
  readonly #run: Run;
  readonly #recorder: Recorder;
  readonly #output: Output;
  #last: number;
  #input: string | undefined;
  /** Goes before the next entry. By itself it is not worth a write, since the next run would work it out again. */
  #amendment: Pick<Fields, "reopens" | "skips" | "input"> | undefined;

  /** `isAgain` says that a middleware has called the handler again. */
  constructor(run: Run, history: History, recorder: Recorder, output: Output, isAgain: boolean) {
    const reopens = findReopened(run, history, isAgain);
    this.history = history;
    this.reopened = new Set(reopens);
    this.#run = run;
    this.#recorder = recorder;
    this.#output = output;
    this.#last = history.last.number;
    if (reopens.length > 0) this.#amendment = { reopens };
  }

  /** The number of the last entry, stored or not. */
  get last(): number {
    return this.#last;
  }

  get hasUnstoredInput(): boolean {
    return this.#input !== undefined && this.#input !== this.history.input;
  }

  /** What earlier runs have left of an operation. */
  find(key: string): Operation | undefined {
    const stored = this.history.operations.get(key);
    if (!stored || !this.reopened.has(key)) return stored;
    const { number, ended, thrown, error, wake_at, answers, ...rest } = stored;
    return rest;
  }

  noteInput(input: string): void {
    this.#input = input;
    if (this.hasUnstoredInput) this.#amendment = { ...this.#amendment, input };
  }

  noteSkipped(key: string): void {
    this.#amendment ??= {};
    this.#amendment.skips ??= [];
    this.#amendment.skips.push(key);
  }

  /** Queues the amendment, if there is one. */
  amend(): void {
    const fields = this.#amendment;
    this.#amendment = undefined;
    if (fields) this.append([{ fields }]);
  }

  /** Queues entries that are stored together, and returns the number of the first. */
  append(parts: readonly Part[], { onStored, onRefused, ...options }: AppendOptions = {}): number {
    this.amend();
    const { id, started: run } = this.#run.row;
    const [first, output] = [this.#last + 1, this.#output.counts];
    this.#last += parts.length;
    const itemOf = (all: typeof parts): Item => {
      const additions = all.map(({ fields, launch }, at) => ({
        entry: { id: entryId(id, first + at), run, ...fields, ...(at === 0 && output && { output }) },
        launch,
      }));
      return {
        additions,
        bytes: additions.reduce((sum, addition) => sum + sizeOf(addition), 0),
        onStored: (entries) => {
          for (const entry of entries) this.history.add(entry);
          onStored?.();
        },
      };
    };
    this.#recorder.add({
      ...itemOf(parts),
      ...options,
      // The others stay as blanks. A gap in the numbers would let two runs write side by side.
      onRefused:
        onRefused &&
        ((error) => itemOf(parts.map((_, at) => ({ fields: at === 0 ? onRefused(error) : {} })))),
    });
    return first;
  }
}
