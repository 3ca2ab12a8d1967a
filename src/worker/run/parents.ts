import type { Database } from "../../db/database.ts";
import { Batcher } from "../../db/writes/batcher.ts";
import { chunks } from "../../queue/groups.ts";
import { type CommandId, idText } from "../../queue/ids.ts";
import { readRows } from "../../queue/read/read.ts";
import type { CommandRow } from "../../queue/row.ts";
import { toStorable } from "../../queue/values/storable.ts";

const WIDE = 100;
const REMEMBERED = 8;
const LISTS_PER_READ = 50;
/** The engine works on a query with one core, so a wide fan-in is read in parts. */
const [PARTS, SMALLEST_PART] = [8, 250];

/** Reads the parents of several commands at once, and one that they share only once. */
async function readLists(db: Database, lists: readonly CommandId[][]): Promise<(CommandRow | undefined)[][]> {
  const ids = new Map(lists.flat().map((id) => [idText(id), id]));
  const parts = chunks([...ids.values()], Math.max(Math.ceil(ids.size / PARTS), SMALLEST_PART));
  const rows = (await Promise.all(parts.map((part) => readRows(db, part)))).flat();
  const found = new Map([...ids.keys()].map((key, index) => [key, rows[index]]));
  return lists.map((list) =>
    list.map((id) => {
      const row = found.get(idText(id));
      return row && ownCopy(row);
    }),
  );
}

/**
 * Reads a command's parents. The root of a fan-out lists all its dependants, so it is read once for all of
 * them: otherwise a fan-out would take quadratic time.
 */
export class Parents {
  readonly #reader: Batcher<CommandId[], (CommandRow | undefined)[]>;
  /** Only those that have completed, which is final. */
  readonly #wide = new Map<string, CommandRow>();

  constructor(db: Database) {
    this.#reader = new Batcher(
      (lists) => readLists(db, lists),
      (lists) => Math.min(lists.length, LISTS_PER_READ),
    );
  }

  async of({ parents = [] }: CommandRow): Promise<(CommandRow | undefined)[]> {
    const known = parents.map((id) => this.#recall(idText(id)));
    const unknown = parents.filter((_, index) => !known[index]);
    const read = unknown.length > 0 ? await this.#reader.add(unknown) : [];
    let next = 0;
    return known.map((row) => row ?? this.#remember(read[next++]));
  }

  #recall(id: string): CommandRow | undefined {
    const row = this.#wide.get(id);
    return row && ownCopy(row);
  }

  #remember(row: CommandRow | undefined): CommandRow | undefined {
    if (row?.status !== "completed" || (row.dependants?.length ?? 0) < WIDE) return row;
    this.#wide.set(idText(row.id), row);
    if (this.#wide.size > REMEMBERED) this.#wide.delete(this.#wide.keys().next().value as string);
    return ownCopy(row);
  }
}

/** A handler may change the result that it is given. */
function ownCopy(row: CommandRow): CommandRow {
  return { ...row, result: toStorable(row.result, "result", Number.POSITIVE_INFINITY).value };
}
