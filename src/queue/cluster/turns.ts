import { RecordId } from "surrealdb";
import { retryConflicts } from "../../conflict.ts";
import type { Database } from "../../db/database.ts";
import { NOW, toDuration } from "../time.ts";

/** Takes or keeps the turn at some background work, for `ms`. It only saves work: two workers at it at once do no harm. */
export async function takeTurn(
  db: Database,
  work: "archive" | "conversion" | "intake",
  holder: string,
  ms: number,
): Promise<boolean> {
  const [taken] = await retryConflicts(() =>
    db.query<[true[]]>(
      `UPSERT $turn SET after = [$holder, ${NOW} + $length]
         WHERE !after OR after[0] = $holder OR after[1] <= ${NOW} RETURN VALUE true`,
      { turn: new RecordId("command_cursor", `${work}_turn`), holder, length: toDuration(ms) },
    ),
  );
  return taken.length > 0;
}
