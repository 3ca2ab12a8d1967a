import { distance } from "fastest-levenshtein";
import { fullName } from "../registry/registry.ts";

type Named = { app: string; name: string };

/** The full name of the known command that is spelled most like `wanted`. */
export function nearestName(wanted: Named, known: readonly Named[]): string | undefined {
  const text = fullName(wanted);
  return [...new Set(known.map(fullName))]
    .filter((name) => name !== text)
    .map((name) => ({ name, edits: distance(text.slice(0, 200).toLowerCase(), name.toLowerCase()) }))
    .sort((a, b) => a.edits - b.edits)[0]?.name;
}
