import { RecordId } from "surrealdb";
import type { Database } from "../../db/database.ts";
import { type Tag, tagText } from "../../registry/tag.ts";
import type { Change, Head } from "../change/change.ts";
import { COMMIT_TIME, FromNow, keyClock, TimedId } from "../change/computed.ts";
import type { CommandId } from "../ids.ts";
import { endOf, type Key, scanRanges } from "../ranges.ts";
import { tagsIn } from "./tag.ts";

const TABLE = "command_tag";

/**
 * One command under one tag. `scope` is its tenant, or `""` for the list of all tenants' commands, so that either
 * search reads only its matches. Ranges can only be read forwards, so the time and the command's key run backwards.
 */
interface Listing {
  id: RecordId<typeof TABLE, [scope: string, tag: string, negatedMillis: number, mirroredKey: string]>;
  command: CommandId;
}

const BACKWARDS = keyClock(`0 - time::millis(${COMMIT_TIME})`);

const mirrored = ({ id }: CommandId): string =>
  String(id).replace(/[0-9a-z]/g, (digit) => (35 - Number.parseInt(digit, 36)).toString(36));

/** Each listing's id follows from the row alone, so that deleting them takes no read. */
function listingIds({ id, tags, tenant, created }: Head): (RecordId | TimedId)[] {
  const key = mirrored(id);
  const idOf = (head: Key): RecordId | TimedId =>
    created instanceof FromNow
      ? new TimedId(TABLE, head, 0, [key], BACKWARDS)
      : new RecordId(TABLE, [...head, created instanceof Date ? 0 - created.getTime() : 0, key]);
  const scopes = tenant ? ["", String(tenant)] : [""];
  return tagsIn(tags).flatMap((tag) => scopes.map((scope) => idOf([scope, tagText(tag)])));
}

/** Lists a row under its tags. */
export function indexRow({ writes }: Change, row: Head): void {
  for (const id of listingIds(row)) {
    if (id instanceof TimedId) writes.insert({ id, command: row.id });
    else writes.put({ id, command: row.id });
  }
}

/** Keeps the index in step with the rows that a change creates and removes. */
export function indexTags(change: Change): void {
  for (const row of change.moved) {
    if (!row.tags) continue;
    if (change.isCreated(row)) indexRow(change, row);
    else if (change.isRemoved(row)) for (const id of listingIds(row)) change.writes.delete(id as RecordId);
  }
}

/** Where a command stands among those with a tag: when it was submitted, and what orders those of one millisecond. */
export type TagPosition = readonly [micros: number, tiebreak: string];

/** The commands with a tag, newest first, a page at a time. Without `tenant`, those of all tenants. */
export async function* walkTagged(
  db: Database,
  { tag, tenant = "" }: { tag: Tag; tenant?: string },
  firstPage: number,
  from?: TagPosition,
): AsyncGenerator<[CommandId, TagPosition][]> {
  const prefix = [tenant, tagText(tag)];
  let after: Key = from ? [...prefix, 0 - Math.floor(from[0] / 1000), from[1]] : prefix;
  for (let limit = firstPage; ; limit = Math.min(limit * 2, 1000)) {
    const scan = { after, before: endOf(prefix), limit };
    const [listings = []] = (await scanRanges<Listing>(db, TABLE, "id, command", [scan])).pages;
    yield listings.map(({ id: { id }, command }) => [command, [(0 - id[2]) * 1000, id[3]]]);
    const last = listings[limit - 1];
    if (!last) return;
    after = last.id.id;
  }
}
