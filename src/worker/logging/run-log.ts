import type { Logger } from "pino";
import { idText } from "../../queue/ids.ts";
import type { ClaimedRow } from "../../queue/row.ts";
import { LOG_LEVELS, MAX_LOG_LINES } from "../../queue/run-data/logs.ts";
import type { LogWriter, PendingLine } from "./log-writer.ts";

const MAX_LINE_PART = 4096;
const WANTS_METADATA = Symbol.for("pino.metadata");
const NOT_FIELDS = ["level", "time", "pid", "hostname", "commandId", "command", "attempt"];

/** What tells a line from those that a replay repeats. */
export type LinePlace = Pick<PendingLine, "place" | "since">;

/** A pino destination, on which pino notes each line's parts before it writes it. */
interface Destination {
  write(line: string, place?: LinePlace): void;
  lastLevel?: number;
}

/** A logger's hidden slot, found by name, since an application's logger may come from its own copy of pino. */
function slotOf(logger: object | null, name: string): symbol | undefined {
  if (!logger) return undefined;
  const own = Object.getOwnPropertySymbols(logger).find(({ description }) => description === name);
  return own ?? slotOf(Object.getPrototypeOf(logger), name);
}

const slots = new WeakMap<Logger, { stream?: symbol; messageKey?: symbol }>();

/** Handlers log at `info` even on a quieter worker: its level says what it prints, not what is stored. */
export function handlerLevel(log: Logger): string {
  return log.levelVal > 30 ? "info" : log.level;
}

function cut(text: string): string {
  // SurrealDB 2.x stores a text with a NUL in it, and then cannot send it back.
  const shown = text.slice(0, MAX_LINE_PART).replaceAll("\0", "\ufffd");
  return text.length > MAX_LINE_PART ? `${shown}…` : shown;
}

function toLine(json: string, levelValue: number, messageKey: string): PendingLine {
  const { [messageKey]: message = "", ...rest } = JSON.parse(json);
  for (const key of NOT_FIELDS) delete rest[key];
  const fields = JSON.stringify(rest);
  return {
    at: performance.now(),
    level: LOG_LEVELS[Math.min(Math.max(Math.floor(levelValue / 10), 1), LOG_LEVELS.length) - 1] ?? "info",
    message: cut(typeof message === "string" ? message : JSON.stringify(message)),
    fields:
      fields === "{}"
        ? undefined
        : fields.length > MAX_LINE_PART
          ? JSON.stringify({ truncated: cut(fields) })
          : fields,
  };
}

/**
 * A run's `ctx.log`: a child of the worker's logger whose lines are also stored. They are taken as the logger
 * has written them, so its `redact` and serializers apply to what is stored.
 */
export class RunLog {
  readonly logger: Logger;
  #count = 0;

  /** With no `writer`, as in a thread, lines only go to `parent`. `placeLine` answers `false` to leave one out. */
  constructor(
    row: ClaimedRow,
    parent: Logger,
    writer: LogWriter | undefined,
    placeLine: () => LinePlace | false,
  ) {
    const bindings = { commandId: idText(row.id), command: `${row.app}.${row.name}`, attempt: row.attempt };
    const found = slots.get(parent) ?? {
      stream: slotOf(parent, "pino.stream"),
      messageKey: slotOf(parent, "pino.messageKey"),
    };
    slots.set(parent, found);
    const { stream, messageKey } = found;
    if (!stream || !messageKey) {
      this.logger = parent.child(bindings);
      return;
    }
    const printed: Destination = Reflect.get(parent, stream);
    const tee: Destination = {
      write: (json) => {
        const place = placeLine();
        if (!place) return;
        if (!writer) return printed.write(json, place);
        const { write, ...metadata } = tee;
        const { lastLevel = 0 } = metadata;
        if (lastLevel >= parent.levelVal)
          (WANTS_METADATA in printed ? Object.assign(printed, metadata) : printed).write(json);
        // One past the cap, by which the database knows that some were left out.
        if (this.#count > MAX_LOG_LINES) return;
        try {
          const line = toLine(json, lastLevel, Reflect.get(parent, messageKey));
          writer.add(row, this.#count++, Object.assign(line, place));
        } catch {
          // A hook of the application's logger has made the line something other than JSON.
        }
      },
    };
    this.logger = parent.child(bindings, writer && { level: handlerLevel(parent) });
    Reflect.set(this.logger, stream, Object.defineProperty(tee, WANTS_METADATA, { value: true }));
  }
}
