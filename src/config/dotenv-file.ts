import { ConfigError } from "../errors.ts";
import { loadDotenv } from "./commonjs.cjs";
import { readSourceFile } from "./text-file.ts";

/** The start of a line that is meant to set one of our variables, up to the first character of its value. */
const OPENING = /^[^\S\n]*(?:export\s+|set\s+|\$env:)?(SURREAL_\w+)[^\S\n]*[=:]?[^\S\n]*(.?)/gim;
/** dotenv starts a comment at such a #. Shells and Python keep it. */
const INNER_HASH = /(?<=\S)#/g;

/** Reads a `.env` file. Throws if dotenv skips a line of ours or cuts it short; other programs' lines are their affair. */
export function readDotEnvFile(path: string): Record<string, string> {
  const { parse } = loadDotenv();
  const text = readSourceFile(path);
  const [values, uncut] = [parse(text), parse(text.replace(INNER_HASH, "\0"))];

  // A value may be a secret, so no message shows it.
  function faultOf(opening: string, name: string, first: string): string | undefined {
    if (!(name in parse(opening))) return `write it as ${name}=value`;
    if (/["'`“”‘’„]/.test(first))
      return values[name]?.[0] === first
        ? `the value of ${name} needs a straight quote at both ends`
        : undefined;
    const isCut = uncut[name]?.replaceAll("\0", "#") !== values[name];
    return isCut ? `put the value of ${name} in quotes, as it holds a #` : undefined;
  }
  // From the end, since of two lines for one variable the last gives its value.
  for (const { 0: opening, 1: name = "", 2: first = "", index } of [...text.matchAll(OPENING)].reverse()) {
    const fault = faultOf(opening, name.toUpperCase(), first);
    if (!fault) continue;
    throw new ConfigError(`Cannot read ${path}, line ${text.slice(0, index).split("\n").length}: ${fault}.`);
  }
  return values;
}
