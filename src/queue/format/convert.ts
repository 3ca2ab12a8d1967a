import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import type { Database } from "../../db/database.ts";
import { takeTurn } from "../cluster/turns.ts";
import { readCursor, writeCursor } from "../journal/journal.ts";

/** Converts records in small transactions, each of which can be done again. It yields where to go on from after a kill. */
export type Stage = (db: Database, from: unknown) => AsyncGenerator<unknown>;

type Progress = [step?: string, stage?: number, position?: unknown];

const TURN = 10_000;
const TURN_INTERVAL = 200;

async function readProgress(db: Database, step: string): Promise<[stage: number, position?: unknown]> {
  const [name, stage = 0, position] = (await readCursor(db, "conversion")) as Progress;
  return name === step ? [stage, position] : [0];
}

/** Goes on from the stored position. Returns at the end, or once another process has the turn. */
async function runStages(
  db: Database,
  step: string,
  stages: readonly Stage[],
  keepTurn: () => Promise<boolean>,
): Promise<void> {
  const [first, from] = await readProgress(db, step);
  for (const [index, stage] of [...stages.entries()].slice(first)) {
    for await (const position of stage(db, index === first ? from : undefined)) {
      if (!(await keepTurn())) return;
      await writeCursor(db, "conversion", [step, index, position]);
    }
    await writeCursor(db, "conversion", [step, index + 1]);
  }
}

/** Resolves once all of a step's stages are done. Of several processes, one does the work and the others wait. */
export async function convert(db: Database, step: string, stages: readonly Stage[]): Promise<void> {
  const holder = randomUUID();
  const keepTurn = (): Promise<boolean> => takeTurn(db, "conversion", holder, TURN);
  while ((await readProgress(db, step))[0] < stages.length) {
    if (await keepTurn()) await runStages(db, step, stages, keepTurn);
    else await sleep(TURN_INTERVAL);
  }
}
