import { setTimeout as sleep } from "node:timers/promises";
import { Change, type Head, statusOf } from "../../queue/change/change.ts";
import { idText, parseCommandId } from "../../queue/ids.ts";
import { describeLinks, WaitGraph } from "../../queue/mail/cycles.ts";
import { readRows } from "../../queue/read/read.ts";
import { PermanentError } from "../../registry/errors/permanent-error.ts";
import { fullName } from "../../registry/registry.ts";
import { validate } from "../../registry/validation/validate.ts";
import type { Services } from "../context/services.ts";
import type { Run } from "./run.ts";

/** Most waits are over before the first look, and a cycle may close only later. */
const [FIRST_LOOK, RAREST_LOOK] = [500, 10_000];

/** Whether a waiting command needs the one permit of a concurrency limit that this run holds. */
async function needsOwnPermit({ row, command }: Run, { link }: Services, other: Head): Promise<boolean> {
  const { concurrency, input } = command.definition.settings;
  if (concurrency?.limit !== 1 || statusOf(other) !== "new" || fullName(other) !== fullName(row))
    return false;
  const keyOf = async (args: unknown): Promise<string> =>
    String(concurrency.key?.(await validate(input, args ?? {}, "args")));
  const [whole] = await readRows(link, [other.id]);
  return (await keyOf(row.args)) === (await keyOf(whole?.args));
}

async function findCycle(run: Run, services: Services, id: string): Promise<string | undefined> {
  const change = new Change(services.link, false);
  const [awaited] = await change.rows([parseCommandId(id)]);
  if (!awaited) return undefined;
  const isHeld = async (row: Head): Promise<boolean> =>
    row.id.equals(run.row.id) || needsOwnPermit(run, services, row);
  const path = (await isHeld(awaited)) ? [] : await new WaitGraph(change).pathFrom(awaited, isHeld);
  if (!path) return undefined;
  const parts = [`${idText(run.row.id)} waits for ${fullName(awaited)} (${id})`];
  if (path.length > 0) parts.push(describeLinks(path));
  if (!(path.at(-1)?.to ?? awaited).id.equals(run.row.id))
    parts.push("needs the concurrency limit that the first holds");
  return parts.join(", which ");
}

/** For a handler that awaits a command in memory, which no record shows. Rejects if that can never end. */
export async function watchForCycle(
  run: Run,
  services: Services,
  id: string,
  signal: AbortSignal,
): Promise<never> {
  for (let pause = FIRST_LOOK; ; pause = Math.min(pause * 2, RAREST_LOOK)) {
    await sleep(pause, undefined, { signal, ref: false });
    if (run.isDropped || run.reason) return new Promise(() => {});
    // A look that fails is made again.
    const cycle = await findCycle(run, services, id).catch(() => {});
    if (cycle) throw new PermanentError(`It would wait for ever, in a cycle: ${cycle}.`);
  }
}
