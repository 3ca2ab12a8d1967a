import type { LevelWithSilent, Logger } from "pino";
import { installedRequire } from "../../config/installation.ts";
import { safeText } from "../../terminal-text.ts";

/** Readable lines on a terminal, JSON otherwise. */
export function createLogger(level: LevelWithSilent): Logger {
  // Not imported, since pino cannot load from inside an application's ESM bundle.
  const loadLibrary = installedRequire("A worker");
  const { pino }: typeof import("pino") = loadLibrary("pino");
  if (!process.stdout.isTTY) return pino({ level }, process.stdout);
  const { prettyFactory }: typeof import("pino-pretty") = loadLibrary("pino-pretty");
  const format = prettyFactory({ ignore: "pid,hostname", translateTime: "SYS:HH:MM:ss", singleLine: true });
  // Made safe before the colours go on: messages and errors hold users' text.
  const safe = (_: string, value: unknown): unknown => (typeof value === "string" ? safeText(value) : value);
  return pino({ level }, { write: (line) => void process.stdout.write(format(JSON.parse(line, safe))) });
}
