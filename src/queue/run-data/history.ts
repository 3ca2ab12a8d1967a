import type { Database } from "../../db/database.ts";
import type { CommandId } from "../ids.ts";
import type { DatedLetter } from "../mail/read-mail.ts";
import { toStorable } from "../values/storable.ts";
import { ENTRIES_PER_READ, type Entry, scanEntries } from "./entries.ts";

export type Kind = NonNullable<Entry["kind"]>;

/** A step, sleep, call, wait for a message or submit: the sum of its entries. */
export interface Operation extends Omit<Entry, "id"> {
  key: string;
  name: string;
  kind: Kind;
  position: number;
  /** The number of the entry that ended it. A replay hands results over in this order. */
  number?: number;
  /** A replay has waited in vain for the handler to begin it. */
  isSkipped?: boolean;
  /** For a call that has ended: the letters with its children's answers, once those have been read. */
  answers?: DatedLetter[];
}

/** Steps, sleeps and calls are known by their names alone. */
export const keyOfName = (name: string): string => JSON.stringify([name]);

const NOT_ENDED = { number: undefined, ended: undefined, thrown: undefined, error: undefined };

/** What a command's entries add up to. */
export class History {
  readonly operations = new Map<string, Operation>();
  /** By the name of the message, the number of the last letter that was taken or refused. */
  readonly taken = new Map<string, number>();
  /** The last entry's number, and the run that wrote it. */
  last: { number: number; run?: Date } = { number: 0 };
  lastPosition = 0;
  input: Entry["input"];
  output: Entry["output"];
  /** About how much memory it takes. */
  bytes = 200;
  /** For the handler and each step: the last entry that it had been told of when it began something. */
  readonly #begunAfter = new Map<string | undefined, number>();

  add({ id, reopens = [], drops = [], skips = [], input, output, ...fields }: Entry): void {
    const { name, key = keyOfName(name ?? ""), within, after = 0, position = 0, letter, refused } = fields;
    const { operations } = this;
    this.last = { number: id.id[1], run: fields.run };
    this.input = input ?? this.input;
    this.output = output ?? this.output;
    this.bytes += 500 + ((fields.value ?? fields.thrown ?? input)?.length ?? 0);
    this.bytes += (fields.children?.length ?? 0) * 200;
    for (const dropped of drops) operations.delete(dropped);
    for (const skipped of skips) Object.assign(operations.get(skipped) ?? {}, { isSkipped: true });
    for (const reopened of reopens)
      Object.assign(operations.get(reopened) ?? {}, NOT_ENDED, { wake_at: undefined, answers: undefined });
    if (name === undefined) return;

    const number = fields.ended && id.id[1];
    operations.set(key, { ...operations.get(key), ...fields, key, number } as Operation);
    this.lastPosition = Math.max(this.lastPosition, position);
    const unit = within?.at(-1);
    this.#begunAfter.set(unit, Math.max(this.#begunAfter.get(unit) ?? 0, after));
    const last = letter ?? refused?.at(-1)?.letter;
    if (last) this.taken.set(name, Math.max(this.taken.get(name) ?? 0, last));
  }

  remember(key: string, answers: DatedLetter[]): void {
    Object.assign(this.operations.get(key) ?? {}, { answers });
    for (const { result } of answers.flatMap(({ answers = [] }) => answers))
      this.bytes += 300 + toStorable(result, "result", Number.POSITIVE_INFINITY).bytes;
  }

  /** Whether the code that was told how this ended has begun anything since. */
  hasGoneOnFrom({ within, number = Number.POSITIVE_INFINITY }: Operation): boolean {
    return (this.#begunAfter.get(within?.at(-1)) ?? 0) >= number;
  }

  /** Whether it is part of a step that has ended, and so never runs again. */
  isInEndedStep({ within = [] }: Operation, reopened?: ReadonlySet<string>): boolean {
    return within.map(keyOfName).some((key) => this.operations.get(key)?.ended && !reopened?.has(key));
  }

  /** In the order in which they began. */
  list(): Operation[] {
    return [...this.operations.values()].sort((a, b) => a.position - b.position);
  }
}

/** Reads a whole history. Without `withValues`, only what tells its shape. */
export async function readHistory(db: Database, command: CommandId, withValues = false): Promise<History> {
  const history = new History();
  const fields = `* OMIT thrown, input, parsed${withValues ? "" : ", value"}`;
  for (let page: Entry[] | undefined; !page || page.length === ENTRIES_PER_READ; ) {
    [page = []] = (await scanEntries(db, [{ command, from: history.last.number + 1 }], fields)).pages;
    for (const entry of page) history.add(entry);
  }
  return history;
}
