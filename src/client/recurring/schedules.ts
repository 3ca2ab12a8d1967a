import { z } from "zod";
import { parseOptions } from "../../config/issues.ts";
import type { Database } from "../../db/database.ts";
import { ConfigError, messageOf, NotFoundError } from "../../errors.ts";
import type { ScheduleRow } from "../../queue/cluster/schedule-row.ts";
import { readSchedules, scheduleId, writeSchedule } from "../../queue/cluster/schedules.ts";
import { idText } from "../../queue/ids.ts";
import { readStubs } from "../../queue/read/read.ts";
import { runSchedule as runNow, setPaused } from "../../queue/steering/schedules.ts";
import { readClock } from "../../queue/time.ts";
import type { CommandStatus } from "../../registry/command-result.ts";
import {
  type ScheduleOptions,
  type ScheduleSettings,
  scheduleOptions,
} from "../../registry/options/schedule-options.ts";
import { shortText } from "../../registry/options/submit-options.ts";
import { buildDraft, prepareDraft, type Target } from "../submit/drafts.ts";
import { ticker } from "./cron.ts";

/** A schedule to create at run time: which command, and when. */
export interface NewSchedule extends ScheduleOptions {
  /** The app of the command to submit. */
  app: string;
  /** Its name within that app. */
  name: string;
}

/** One of a schedule's commands. One that has been deleted since has only its id. */
export interface ScheduleRun {
  /** The id of the command that the schedule submitted. */
  commandId: string;
  /** Its status now, or `undefined` if it has been deleted. */
  status: CommandStatus | undefined;
  /** Its latest error, if it has one. */
  errorMessage: string | undefined;
  /** When its row last changed. */
  updated: Date | undefined;
}

/** A stored schedule. */
export interface Schedule extends NewSchedule {
  /** The id given to `setSchedule`, or `app.name` for one that a definition declares. */
  id: string;
  /** It comes from a command's definition. */
  declared: boolean;
  /** The next tick that has not been submitted. It can be in the past while no worker runs. */
  nextAt: Date | undefined;
  /** The command that it submitted last, if any. */
  lastCommandId: string | undefined;
  /** It submits nothing until it is resumed, and has no `nextAt`. */
  paused: boolean;
  /** Its last ten commands, newest first. */
  runs: ScheduleRun[];
}

const newScheduleSchema = z.strictObject({ ...scheduleOptions, app: shortText, name: shortText });

/** Checks a schedule's pattern and arguments, and returns its row. `micros` is the database's time. */
export async function prepareSchedule(
  id: string,
  schedule: Target & ScheduleSettings & { declared: boolean },
  micros: number,
  maxBytes: number,
): Promise<ScheduleRow> {
  const { catchUp, ...fields } = schedule;
  const { args } = await prepareDraft({ app: fields.app, name: fields.name }, fields.args, {}, maxBytes);
  const now = new Date(micros / 1000);
  let next: Date | undefined;
  try {
    next = ticker(fields)(now);
  } catch (cause) {
    throw new ConfigError(
      `Cannot set the schedule ${id}: cron ${JSON.stringify(fields.cron)} is wrong (${messageOf(cause)}).`,
      { cause },
    );
  }
  if (!next)
    throw new ConfigError(`Cannot set the schedule ${id}: cron ${JSON.stringify(fields.cron)} never comes.`);
  return { ...fields, args, id: scheduleId(id), catch_up: catchUp, next_at: next };
}

export async function setSchedule(
  db: Database,
  id: string,
  schedule: NewSchedule,
  maxBytes: number,
): Promise<void> {
  parseOptions(shortText, id, "Cannot set a schedule with this id");
  const settings = parseOptions(newScheduleSchema, schedule, `Cannot set the schedule ${id}`);
  await writeSchedule(
    db,
    await prepareSchedule(id, { ...settings, declared: false }, await readClock(db), maxBytes),
  );
}

export async function listSchedules(db: Database): Promise<Schedule[]> {
  const schedules = await readSchedules(db);
  const rows = await readStubs(
    db,
    schedules.flatMap(({ recent = [] }) => recent),
  );
  let next = 0;
  return schedules.map((schedule) => {
    const { id, catch_up, next_at, last_command, paused = false, recent = [], ...fields } = schedule;
    const runs = recent.map((command): ScheduleRun => {
      const row = rows[next++];
      return {
        commandId: idText(command),
        status: row && (row.status ?? "new"),
        errorMessage: row?.error_message || undefined,
        updated: row?.updated,
      };
    });
    return {
      id: id.id,
      ...fields,
      catchUp: catch_up,
      nextAt: next_at,
      lastCommandId: last_command && idText(last_command),
      paused,
      runs,
    };
  });
}

const idOf = (id: string): ScheduleRow["id"] =>
  scheduleId(parseOptions(shortText, id, "Cannot find a schedule with this id"));

export function noSuchSchedule(id: string): NotFoundError {
  return new NotFoundError(`There is no schedule ${id.slice(0, 80)}.`);
}

export async function runSchedule(db: Database, id: string, maxBytes: number): Promise<string> {
  const command = await runNow(db, idOf(id), ({ app, name, args, priority, tenant }) =>
    buildDraft({ app, name }, args, { priority, tenant }, maxBytes),
  );
  if (!command) throw noSuchSchedule(id);
  return idText(command);
}

export async function setSchedulePaused(db: Database, id: string, paused: boolean): Promise<void> {
  if (!(await setPaused(db, idOf(id), paused, (schedule, now) => ticker(schedule)(now))))
    throw noSuchSchedule(id);
}
