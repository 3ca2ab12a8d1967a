import { readFileSync } from "node:fs";
import { ConfigError, messageOf } from "../errors.ts";

function encodingOf([first, second]: Uint8Array): string {
  // Without a byte-order mark, a zero beside the first character still gives UTF-16 away.
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return "utf-16be";
  return "utf-8";
}

/** Decodes text as editors save it: UTF-8 or UTF-16, with or without a byte-order mark, any line ending. */
export function decodeText(bytes: Uint8Array, source: string): string {
  const advice = `Cannot read ${source}: it is neither UTF-8 nor UTF-16 text. Save it as UTF-8.`;
  let text: string;
  try {
    text = new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes);
  } catch (cause) {
    throw new ConfigError(advice, { cause });
  }
  if (text.includes("\0")) throw new ConfigError(advice);
  return text.replace(/\r\n?/g, "\n");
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
