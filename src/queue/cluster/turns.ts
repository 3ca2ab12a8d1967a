import { RecordId } from "surrealdb";
import { retryConflicts } from "../../conflict.ts";
import type { Database } from "../../db/database.ts";
import { AuthenticationError } from "../../errors.ts";
import { NOW, toDuration } from "../time.ts";

/** Takes or keeps the turn at some background work, for `ms`. It only saves work: two workers at it at once do no harm. */
export async function takeTurn(
  db: Database,
  work: "archive" | "conversion" | "intake",
  holder: string,
  ms: number,
): Promise<boolean> {
  const [{ isTaken, isHeld }] = await retryConflicts(() =>
    db.query<[{ isTaken: boolean; isHeld: boolean }]>(
      `{ LET $now = ${NOW};
         LET $isHeld = $turn.after[1] > $now;
         LET $taken = UPSERT $turn SET after = [$holder, $now + $length]
           WHERE !after OR after[0] = $holder OR after[1] <= $now RETURN VALUE true;
         RETURN { isTaken: array::len($taken) > 0, isHeld: $isHeld }; }`,
      { turn: new RecordId("command_cursor", `${work}_turn`), holder, length: toDuration(ms) },
    ),
  );
  // A write that permissions refuse does nothing, without a word. Its caller would wait for ever.
  if (!isTaken && !isHeld)
    throw new AuthenticationError(`The queue's ${work} needs a user with the EDITOR or OWNER role.`);
  return isTaken;
}
