import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { OWNER } from "../server/server.ts";
import { buildPackage, install } from "../support/package.ts";

export const LIMITS = {
  concurrency: 2,
  rateLimit: { limit: 10, period: 500 },
  shared: { concurrency: 3, rate: { limit: 12, period: 500 } },
  batchSize: 4,
};

const EPOCH = Date.now() - Number(process.hrtime.bigint()) / 1e6;

/** The ledger's clock. */
export const now = () => Number(process.hrtime.bigint()) / 1e6 + EPOCH;

function removeFence(built) {
  const dist = join(built, "dist");
  let removed = 0;
  for (const file of readdirSync(dist).filter((name) => name.endsWith(".js"))) {
    const open = readFileSync(join(dist, file), "utf8").replace(
      /function isOwned\(row, held\) \{/g,
      (opening) => ++removed && `${opening} return true;`,
    );
    writeFileSync(join(dist, file), open);
  }
  if (removed !== 1) throw new Error(`Found ${removed} fences to remove, where the source has one.`);
}

/** Makes a project in `folder` with a build of its own, and returns what its processes are started with. */
export function prepareSite(folder, { build, withoutFence, deadAfter, sampleEvery, keep }) {
  const [built, ledger] = [join(folder, "package"), join(folder, "ledger")];
  for (const path of [built, ledger]) mkdirSync(path);
  if (build) cpSync(build, built, { recursive: true, verbatimSymlinks: true });
  else buildPackage(built);
  if (withoutFence) removeFence(built);
  install(built, folder);
  cpSync(new URL("app", import.meta.url), folder, { recursive: true });
  cpSync(new URL("../oracle/program.mjs", import.meta.url), join(folder, "program.mjs"));
  writeFileSync(join(folder, "package.json"), "{}");
  return {
    folder,
    nodeFlags: sampleEvery ? ["--expose-gc"] : [],
    env: {
      PATH: process.env.PATH,
      NODE_OPTIONS: `--require "${join(folder, "preload.cjs")}"`,
      SURREAL_USER: OWNER.user,
      SURREAL_PASSWORD: OWNER.password,
      SURREAL_COMMANDS_DEAD_AFTER: `${deadAfter}ms`,
      FAULTS_EPOCH: EPOCH,
      FAULTS_LEDGER: ledger,
      FAULTS_SETTINGS: JSON.stringify({ ...LIMITS, keep }),
      FAULTS_SAMPLE_EVERY: sampleEvery,
    },
    readLedger: () =>
      readdirSync(ledger).flatMap((file) =>
        readFileSync(join(ledger, file), "utf8").split("\n").slice(0, -1).map(JSON.parse),
      ),
  };
}
