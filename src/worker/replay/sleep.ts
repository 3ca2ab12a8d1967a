import { type DurationInput, duration } from "../../config/duration.ts";
import { parseOptions } from "../../config/issues.ts";
import { FromNow } from "../../queue/change/computed.ts";
import type { Operation } from "../../queue/run-data/history.ts";
import { NEVER } from "../run/aborted-error.ts";
import type { Replay } from "./replay.ts";
import { storeDeferred } from "./submit.ts";
import type { Task } from "./unit.ts";
import type { Wait } from "./waits.ts";

/** A crash would only make it begin again, so nothing of it is stored unless it ends or its run goes to sleep. */
function briefly(replay: Replay, task: Task, ms: number): Wait {
  const endsAt = performance.now() + ms;
  let ended: number | undefined;
  return {
    task,
    // By this process's timer, since what is known of the database's clock improves by more than this may last.
    get until() {
      if (performance.now() >= endsAt) ended ??= Math.floor(replay.now) - 1;
      return ended ?? replay.now + endsAt - performance.now();
    },
    // If it has raced nothing, a crash that loses its end changes nothing.
    onTime: () =>
      replay.endWait(task, {}, { isNeeded: task.unit.outer !== undefined || task.unit.open.size > 1 }),
    onDrop: () =>
      replay.note(task, { wake_at: new FromNow(Math.max(0, Math.ceil(endsAt - performance.now()))) }),
  };
}

/** `ctx.sleep`. */
export async function sleep(replay: Replay, name: string, time: DurationInput): Promise<void> {
  const ms = parseOptions(duration, time, "Cannot sleep");
  storeDeferred(replay);
  const task = replay.begin("sleep", name);
  if (!task) return NEVER();
  const wait = ({ wake_at }: Operation): void =>
    replay.wait({ task, until: Number(wake_at), onTime: () => replay.endWait(task, {}) });
  if (!task.operation && ms < replay.services.briefSleep) replay.wait(briefly(replay, task, ms));
  else if (!task.operation) replay.note(task, { wake_at: new FromNow(ms) }, wait);
  else if (task.state !== "ending") wait(task.operation);
  await task.told;
}
