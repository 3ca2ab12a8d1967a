import { type DurationInput, duration } from "../../config/duration.ts";
import { parseOptions } from "../../config/issues.ts";
import { FromNow } from "../../queue/change/computed.ts";
import type { Operation } from "../../queue/run-data/history.ts";
import { NEVER } from "../run/aborted-error.ts";
import type { Replay } from "./replay.ts";
import { storeDeferred } from "./submit.ts";

/** `ctx.sleep`. */
export async function sleep(replay: Replay, name: string, time: DurationInput): Promise<void> {
  const ms = parseOptions(duration, time, "Cannot sleep");
  storeDeferred(replay);
  const task = replay.begin("sleep", name);
  if (!task) return NEVER();
  const wait = ({ wake_at }: Operation): void =>
    replay.wait({ task, until: Number(wake_at), onTime: () => replay.endWait(task, {}) });
  if (!task.operation) replay.note(task, { wake_at: new FromNow(ms) }, wait);
  else if (task.state !== "ending") wait(task.operation);
  await task.told;
}
