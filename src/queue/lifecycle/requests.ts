import { RecordId } from "surrealdb";
import type { Database } from "../../db/database.ts";
import type { Change } from "../change/change.ts";
import { FromNow } from "../change/computed.ts";
import { FORMAT } from "../format/format-check.ts";
import type { CommandId } from "../ids.ts";
import { NOW } from "../time.ts";

/** A request that may come again: the key that its sender gave it, and a digest of what it asked for. */
export interface KeyedRequest {
  key: string[];
  fingerprint: string;
}

interface RequestRecord {
  id: RecordId;
  fingerprint: string;
  until: Date;
  ids: CommandId[];
}

/** The ids that a request got, or `undefined` if its key came before with another fingerprint. */
export type Answer = CommandId[] | undefined;

const KEPT_FOR = new FromNow(864e5);

const idOf = ({ key }: KeyedRequest): RecordId => new RecordId("command_request", key);

/**
 * Reads these requests' records, and returns a function that answers each: as before if its key is known, and
 * otherwise through `store`. Racing requests both write the record, so one plans again and finds the other's.
 */
export async function rememberAnswers(
  change: Change,
  requests: readonly KeyedRequest[],
): Promise<(request: KeyedRequest, store: () => CommandId[]) => Answer> {
  const { writes } = change;
  const records = change.isHopeful ? [] : await change.read<RequestRecord>(requests.map(idOf));
  const known = new Map<string, Omit<RequestRecord, "id" | "until"> & { until?: Date }>(
    records.flatMap((record) => (record ? [[JSON.stringify(record.id.id), record]] : [])),
  );
  return (request, store) => {
    const { key, fingerprint } = request;
    const first = known.get(JSON.stringify(key));
    if (first && (!first.until || first.until.getTime() * 1000 > change.now))
      return first.fingerprint === fingerprint ? first.ids : undefined;
    const [id, ids] = [idOf(request), store()];
    // One that has expired goes only if no one has renewed it meanwhile. Otherwise the insert finds the change stale.
    if (first) writes.run(`DELETE ${writes.bind(id)} WHERE until <= ${NOW}`);
    writes.insert({ id, fingerprint, ids, until: KEPT_FOR, format: FORMAT });
    known.set(JSON.stringify(key), { fingerprint, ids });
    return ids;
  };
}

export async function deleteOldRequests(db: Database): Promise<void> {
  await db.query(`DELETE command_request WHERE until <= ${NOW}`);
}
