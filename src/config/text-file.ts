import { readFileSync } from "node:fs";
import { getBOMEncoding } from "@exodus/bytes/encoding-lite.js";
import { ConfigError, messageOf } from "../errors.ts";

/** Decodes UTF-8, or the encoding that a byte-order mark names. */
export function decodeText(bytes: Uint8Array, source: string): string {
  const advice = `Cannot read ${source}: it is neither UTF-8 nor UTF-16 with a byte-order mark. Save it as UTF-8.`;
  let text: string;
  try {
    text = new TextDecoder(getBOMEncoding(bytes) ?? "utf-8", { fatal: true }).decode(bytes);
  } catch (cause) {
    throw new ConfigError(advice, { cause });
  }
  if (text.includes("\0")) throw new ConfigError(advice);
  return text;
}

/** Reads a file that a person wrote; see {@link decodeText}. */
export function readTextFile(path: string): string {
  let bytes: Uint8Array;
  try {
    bytes = readFileSync(path);
  } catch (cause) {
    throw new ConfigError(`Cannot read ${path}: ${messageOf(cause)}`, { cause });
  }
  return decodeText(bytes, path);
}

/** For code and JSON, whose line ends are the choice of an editor or of git. In a CSV cell they are data. */
export function withLineFeeds(text: string): string {
  return text.replace(/\r\n?/g, "\n");
}

/** Reads code or settings, which mean the same whatever their line ends. */
export function readSourceFile(path: string): string {
  return withLineFeeds(readTextFile(path));
}
