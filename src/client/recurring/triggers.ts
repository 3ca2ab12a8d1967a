import { z } from "zod";
import { parseOptions } from "../../config/issues.ts";
import type { Database } from "../../db/database.ts";
import { filterOf } from "../../queue/triggers/event.ts";
import { deleteTrigger, hasEvent, readTriggers } from "../../queue/triggers/stored.ts";
import { shortText } from "../../registry/options/submit-options.ts";
import type { TriggerEvent } from "../../registry/options/trigger-options.ts";
import { tagText } from "../../registry/tag.ts";
import { type BackfillProgress, progressOf } from "./backfill.ts";

/** An installed trigger. */
export interface Trigger {
  /** The app of the command that it submits. */
  app: string;
  /** That command's name within its app. */
  name: string;
  /** The table that it watches. */
  table: string;
  /** The kinds of change that submit a command. */
  events: TriggerEvent[];
  /** The fields whose update counts, if not all do. */
  fields: string[] | undefined;
  /** Its filter, as SurrealQL. */
  where: string | undefined;
  /** How long a record must be left alone before its command starts, in milliseconds. */
  debounce: number | undefined;
  /** False while its table has lost the event, as after `REMOVE TABLE`. Changes then submit nothing. */
  active: boolean;
  /** Its latest backfill. */
  backfill: BackfillProgress | undefined;
  /** The last record that was seen to set it off again and again. */
  loop: { record: string; at: Date } | undefined;
}

const namesSchema = z.object({ app: shortText, name: shortText });

export async function listTriggers(db: Database): Promise<Trigger[]> {
  const dialect = await db.dialect();
  return Promise.all(
    (await readTriggers(db)).map(async ({ trigger, backfill, loop }) => ({
      app: trigger.app,
      name: trigger.name,
      table: trigger.table,
      events: trigger.events,
      fields: trigger.fields?.map((path) => path.replace(/(?<=^|\.)`(\w+)`/g, "$1")),
      where: filterOf(trigger, dialect)?.replace(/^WHERE /, ""),
      debounce: trigger.debounce,
      active: await hasEvent(db, trigger),
      backfill: backfill && progressOf(backfill),
      loop: loop && { record: tagText(loop.record), at: loop.at },
    })),
  );
}

export async function removeTrigger(db: Database, app: string, name: string): Promise<boolean> {
  return deleteTrigger(db, parseOptions(namesSchema, { app, name }, "Cannot remove the trigger"));
}
