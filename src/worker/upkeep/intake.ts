import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import type { Logger } from "pino";
import type { Database } from "../../db/database.ts";
import type { Loop } from "../../db/loop.ts";
import { takeTurn } from "../../queue/cluster/turns.ts";
import { needsIntake, takeIn } from "../../queue/format/intake.ts";
import { restoreBookkeeping } from "../../queue/health/restore.ts";

const CHECK_INTERVAL = 60_000;
const TURN = 10_000;
const TURN_INTERVAL = 1000;
const WAIT_INTERVAL = 200;

/** The steps of a loop that takes in rows which have no place, after an upgrade or in a table that the Python package was using. Workers take turns. */
export function intakeSteps(db: Database, log: Logger): () => Promise<number> {
  const holder = randomUUID();
  let work: AsyncGenerator<number> | undefined;
  return async () => {
    if (!work) {
      if (await restoreBookkeeping(db))
        log.warn("The table command had lost its event. It is defined again.");
      if (!(await needsIntake(db))) return CHECK_INTERVAL;
    }
    const current = work ?? takeIn(db);
    // After an error or a lost turn, it starts again from the stored position.
    work = undefined;
    if (!(await takeTurn(db, "intake", holder, TURN))) return TURN_INTERVAL;
    const { done, value: pause } = await current.next();
    if (done) return CHECK_INTERVAL;
    work = current;
    return pause;
  };
}

/** Settles once no intake is left to do, by this worker's loop or by another's. */
export async function untilTakenIn(db: Database, loop: Loop, stopped: AbortSignal): Promise<void> {
  for (;;) {
    await loop.rested();
    if (stopped.aborted || !(await needsIntake(db))) return;
    await sleep(WAIT_INTERVAL);
  }
}
