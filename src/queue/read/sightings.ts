import type { Database } from "../../db/database.ts";
import { STATUSES } from "../../registry/command-result.ts";
import { type CommandId, idText } from "../ids.ts";
import { readTotals } from "../journal/counts.ts";
import { lastBefore, type Spell } from "../journal/spells.ts";
import type { Total } from "../journal/tally.ts";
import type { CommandFilter } from "./filter.ts";
import { matches } from "./filter.ts";
import { readStubs } from "./read.ts";

/** Passing over this many of the journal's ids costs about as much as asking the counts. */
const FIRST_CHECK = 2000;
/** Each check reads again the rows that were seen, so there is none after this many. */
const MAX_SEEN = 1000;

/**
 * What the counts tell a walk back through the journal: when it has seen all the matches, and which stretches hold none.
 * So the list of a small tenant need not go through every other command, nor the dead letters through all that were retried.
 */
export class Sightings {
  readonly #db: Database;
  readonly #filter: CommandFilter;
  /** Absent once there are too many, and for a later page, which does not know how many came before it. */
  #seen: Map<string, CommandId> | undefined;
  #spells: Spell[] | undefined;
  #passed = 0;
  #nextCheck = FIRST_CHECK;

  constructor(db: Database, filter: CommandFilter, isFirstPage: boolean) {
    this.#db = db;
    this.#filter = filter;
    this.#seen = isFirstPage ? new Map() : undefined;
  }

  add(id: CommandId): void {
    if ((this.#seen?.set(idText(id), id).size ?? 0) > MAX_SEEN) this.#seen = undefined;
  }

  /** A tenant's counts are one short range, and others' entries may be large, so its walk asks before it starts. */
  async prepare(): Promise<void> {
    if (this.#filter.tenant !== undefined) await this.#readTotals();
  }

  /** The first microsecond at which there may be a match. */
  get first(): number {
    return this.#spells?.reduce((first, [from]) => Math.min(first, from), Number.MAX_SAFE_INTEGER) ?? 0;
  }

  /** The last microsecond before `micros` at which there may be a match. */
  lastBefore(micros: number): number | undefined {
    return this.#spells ? lastBefore(this.#spells, micros) : micros - 1;
  }

  /** Whether no match is left, once the walk has passed over `passed` more commands that are others' or have moved on. */
  async areAll(passed: number): Promise<boolean> {
    const [filter, seen] = [this.#filter, this.#seen];
    this.#passed += passed;
    if (this.#passed < this.#nextCheck || (!seen && this.#spells)) return false;
    this.#nextCheck = this.#passed * 2;
    const totals = await this.#readTotals();
    const statuses = filter.status ? [filter.status] : STATUSES;
    let wanted = 0;
    for (const { counts } of totals) for (const status of statuses) wanted += counts[status];
    if (!seen || wanted > seen.size) return false;
    // One that was seen and has gone since has left the counts too, and must not stand in for one that is unseen.
    const rows = await readStubs(this.#db, [...seen.values()]);
    const left = rows.filter((row) => row && matches(row, filter) && statuses.includes(row.status ?? "new"));
    return left.length >= wanted;
  }

  async #readTotals(): Promise<Total[]> {
    const totals = await readTotals(this.#db, this.#filter.tenant);
    const matching = totals.filter((total) => matches(total, this.#filter));
    this.#spells = matching.flatMap(({ spells }) => spells);
    return matching;
  }
}
