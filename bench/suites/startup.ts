import { execFileSync } from "node:child_process";
import { join } from "node:path";
import type { Suite } from "../bench.ts";
import { OURS, setUp } from "../entrants.ts";
import { now } from "../system.ts";
import { databaseOf } from "../systems/ours.ts";

const SCRIPT =
  'import { submitCommand } from "surreal-commands"; await submitCommand("bench", "job", { n: 1 });';

export const startup: Suite = async (bench) => {
  const row = bench.row("A process that imports, submits one and exits", "ms", { [OURS]: [{ atMost: 400 }] });
  const variables = Object.entries(databaseOf(await setUp(bench, OURS))).map(([name, value]) => [
    `SURREAL_${name.toUpperCase()}`,
    value,
  ]);
  const time = (script: string): number => {
    const started = now();
    execFileSync(process.execPath, ["--input-type=module", "-e", script], {
      cwd: join(import.meta.dirname, "../.."),
      env: Object.fromEntries(variables),
    });
    return now() - started;
  };
  // The first also installs the schema.
  time(SCRIPT);
  for (let run = 0; run < bench.rounds * 3; run++) {
    row.record(OURS, time(SCRIPT));
    row.record("Node alone", time(""));
  }
};
