import { RecordId } from "surrealdb";
import type { Database } from "../../db/database.ts";
import type { Change } from "../change/change.ts";
import { transact } from "../change/transact.ts";
import { FORMAT } from "../format/format-check.ts";
import { newKey } from "../ids.ts";
import type { ClaimRecord } from "../lifecycle/claim.ts";
import { handBackClaims } from "../lifecycle/release.ts";
import { toDuration } from "../time.ts";
import type { WorkerRow } from "./read-workers.ts";

/** What a worker says of itself when it starts. */
export type WorkerProfile = Pick<WorkerRow, "host" | "pid" | "commands" | "max_tasks" | "dead_after">;

/** The heartbeat's thread needs a moment to start, however short the worker's own timeout is. */
const TIME_TO_FIRST_BEAT = 10_000;

export async function registerWorker(db: Database, profile: WorkerProfile): Promise<RecordId> {
  const id = new RecordId("command_worker", newKey());
  await db.query(
    "{ CREATE $id CONTENT $profile RETURN NONE; UPDATE $id SET started = time::now(), beat_at = time::now() + $headStart, running = 0 RETURN NONE; }",
    {
      id,
      profile: { ...profile, format: FORMAT },
      headStart: toDuration(Math.max(0, TIME_TO_FIRST_BEAT - profile.dead_after)),
    },
  );
  return id;
}

export interface Pulse {
  /** False once this worker has been declared dead. */
  alive: boolean;
  now: Date;
  /** Workers that are overdue or dead. */
  silent: Pick<WorkerRow, "id" | "dead_after" | "died_at">[];
}

// In microseconds, since 2.x cannot multiply a duration.
const OVERDUE = "(!beat_at OR time::micros(beat_at) < time::micros() - 1000 * dead_after)";
const DEAD = "beat_at = NONE, died_at = time::now(), running = 0";

/** Returns the live workers of older formats. If there is none, it declares the silent ones dead, so that none comes back. */
export async function dismissOlderWorkers(
  db: Database,
): Promise<Pick<WorkerRow, "id" | "host" | "pid" | "dead_after">[]> {
  const isOlder = `beat_at AND (format ?? 1) < ${FORMAT}`;
  const [alive] = await db.query<[WorkerRow[]]>(
    `{ LET $alive = SELECT id, host, pid, dead_after FROM command_worker WHERE ${isOlder} AND !${OVERDUE};
       IF !$alive { UPDATE command_worker SET ${DEAD} WHERE ${isOlder} RETURN NONE };
       RETURN $alive; }`,
  );
  return alive;
}

/** One write per worker, however many commands it holds. */
export async function beat(db: Database, id: RecordId, running: number): Promise<Pulse> {
  const [pulse] = await db.query<[Pulse]>(
    `{ LET $beaten = UPDATE $id SET beat_at = time::now(), running = $running WHERE beat_at RETURN VALUE true;
       RETURN { alive: array::len($beaten) = 1, now: time::now(),
         silent: (SELECT id, dead_after, died_at FROM command_worker WHERE ${OVERDUE}) }; }`,
    { id, running },
  );
  return pulse;
}

async function releaseClaims(
  change: Change,
  id: RecordId,
  cause: "crash" | "release",
): Promise<ClaimRecord[]> {
  const [records] = await change.db.query<[ClaimRecord[]]>(
    "SELECT * FROM command_claim:[$id, NONE]..[$id, {}]",
    { id },
  );
  await handBackClaims(change, records, cause);
  for (const record of records) change.writes.delete(record.id);
  return records;
}

/**
 * Declares a worker dead unless it has beaten since, and hands its commands back. Returns whether it was
 * alive until now. Its record stays a while, and is swept again: a claim that it had in flight may yet commit.
 */
export async function reapWorker(db: Database, id: RecordId): Promise<boolean> {
  const [{ declared, isDead }] = await db.query<[{ declared: true[]; isDead: boolean }]>(
    `{ LET $declared = UPDATE $id SET ${DEAD} WHERE beat_at AND ${OVERDUE} RETURN VALUE true;
       RETURN { declared: $declared, isDead: !$id.beat_at }; }`,
    { id },
  );
  if (isDead) {
    await transact(db, async (change) => {
      await releaseClaims(change, id, "crash");
      change.writes.run(`DELETE ${change.writes.bind(id)} WHERE died_at < time::now() - 1m`);
    });
  }
  return declared.length > 0;
}

/**
 * Hands back whatever a worker still holds, and removes it. Safe to send twice. Its last claim may still be
 * under way; writing that claim's record makes the two conflict, so that it cannot commit unseen.
 */
export async function retireWorker(db: Database, id: RecordId, lastRecord?: RecordId): Promise<void> {
  await transact(db, async (change) => {
    const { writes } = change;
    const records = await releaseClaims(change, id, "release");
    if (lastRecord && !records.some((record) => record.id.equals(lastRecord))) {
      writes.expect(lastRecord, { sequence: undefined });
      writes.run(`UPSERT ${writes.bind(lastRecord)} SET retired = true RETURN NONE`);
      writes.delete(lastRecord);
    }
    writes.delete(id);
  });
}
