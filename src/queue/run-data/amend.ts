// What an operator does to a history. Each adds entries, so that a worker which has the others need read only these.
import type { Change } from "../change/change.ts";
import { AT_COMMIT, type Time } from "../change/computed.ts";
import type { CommandId } from "../ids.ts";
import { entryId } from "./entries.ts";
import { keyOfName, readHistory } from "./history.ts";

/** Discards a step, those that it lies in, and all that began after it. The messages that they took stay taken. */
export async function dropStepsFrom({ db, writes }: Change, id: CommandId, name: string): Promise<void> {
  const history = await readHistory(db, id);
  const operations = history.list();
  const first = operations.find((operation) => operation.name === name && operation.kind !== "submit");
  const from = first ?? operations.find((operation) => operation.name === name);
  if (!from) return;
  const later = operations.filter(
    ({ position, within }) => position >= from.position || within?.includes(name),
  );
  const drops = [...later.map(({ key }) => key), ...(from.within ?? []).map(keyOfName)];
  writes.insert({ id: entryId(id, history.last.number + 1), run: AT_COMMIT, drops });
}

/** Gives the sleeps that are not over another time to end. */
export async function moveSleeps({ db, writes, now }: Change, id: CommandId, wake_at: Time): Promise<void> {
  const history = await readHistory(db, id);
  const sleeps = history.list().filter((one) => one.kind === "sleep" && Number(one.wake_at) * 1000 > now);
  for (const [index, { name }] of sleeps.entries())
    writes.insert({ id: entryId(id, history.last.number + 1 + index), run: AT_COMMIT, name, wake_at });
}
