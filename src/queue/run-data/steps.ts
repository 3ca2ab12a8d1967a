import { RecordId } from "surrealdb";
import type { Database } from "../../db/database.ts";
import type { Change } from "../change/change.ts";
import type { Time } from "../change/computed.ts";
import type { CommandStep } from "../format/rows.generated.ts";
import { Steps } from "../format/tables.ts";
import type { CommandId } from "../ids.ts";
import { letterId, mailboxId, messageBox } from "../mail/mailboxes.ts";
import { endOf } from "../ranges.ts";

/** What a run stores so that a later one can go on from there. `tables.ts` explains its fields. */
export type Step = { -readonly [Field in Exclude<keyof CommandStep, "id">]?: CommandStep[Field] } & {
  name: string;
  position: number;
  id: RecordId<"command_step", [command: CommandId, name: string, ...more: (string | number)[]]>;
};

export type NewStep = Omit<Step, "wake_at"> & { wake_at?: Time };

export function stepId(command: CommandId, name: string, ...more: (string | number)[]): Step["id"] {
  return new RecordId("command_step", [command, name, ...more]);
}

/** A command's steps, in the order in which they began. */
export async function readSteps(db: Database, id: CommandId): Promise<Step[]> {
  const steps = (await Steps.using(db).getRange({ gt: [id], lte: endOf([id]) })) as unknown as Step[];
  return steps.sort((a, b) => a.position - b.position);
}

/** Deletes a step and all that began after it, with the messages that those took. */
export async function dropStepsFrom(change: Change, id: CommandId, name: string): Promise<void> {
  const steps = await readSteps(change.db, id);
  const first = steps.findIndex((step) => step.name === name);
  for (const step of first === -1 ? [] : steps.slice(first)) {
    change.writes.delete(step.id);
    if (step.letter) change.writes.delete(letterId(mailboxId(id, messageBox(step.name)), step.letter));
  }
}
