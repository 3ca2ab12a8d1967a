import { copyFileSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";
import { bundleWeb } from "./bundle-web.ts";

const ROOT = fileURLToPath(new URL("..", import.meta.url));

/** The files that users import or run, and those that the package starts as a process or a thread. */
const ENTRY_POINTS = {
  index: "src/index.ts",
  db: "src/db/index.ts",
  orm: "src/orm/index.ts",
  "orm-clickhouse": "src/orm/clickhouse/index.ts",
  "orm-redis": "src/orm/redis/index.ts",
  schema: "src/schema/index.ts",
  access: "src/access/index.ts",
  http: "src/http/index.ts",
  testing: "src/testing/index.ts",
  cli: "cli.ts",
  worker: "worker.ts",
  dashboard: "dashboard.ts",
  logs: "logs.ts",
  "host-main": "src/store/host-main.ts",
  "heartbeat-thread": "src/worker/liveness/heartbeat-thread.ts",
  "handler-thread": "src/worker/threads/handler-thread.ts",
};

/** Built alone and minified, so that it shares no file with the rest and a page can load it as it is. */
const BROWSER = "src/browser/index.ts";

/** Copied as it is, since its `require` calls must stay what they are. */
const COMMONJS = "src/config/commonjs.cjs";

/**
 * Writes the package's JavaScript and web assets into `dist`. Our own modules are bundled, because Node takes a
 * millisecond for each; and in one folder, so that any file finds any other beside itself. No library goes in.
 */
export function bundle(dist: string): void {
  const { outputFiles } = buildSync({
    absWorkingDir: ROOT,
    entryPoints: ENTRY_POINTS,
    outdir: dist,
    bundle: true,
    splitting: true,
    packages: "external",
    external: ["*.cjs"],
    platform: "node",
    format: "esm",
    target: "es2023",
    write: false,
  });
  mkdirSync(join(dist, "web"), { recursive: true });
  for (const { path, text } of outputFiles) {
    const mode = text.startsWith("#!") ? 0o755 : 0o644;
    writeFileSync(path, text.replace(/"[./\w]*\/commonjs\.cjs"/g, '"./commonjs.cjs"'), { mode });
  }
  copyFileSync(join(ROOT, COMMONJS), join(dist, "commonjs.cjs"));
  buildSync({
    absWorkingDir: ROOT,
    entryPoints: { browser: BROWSER },
    outdir: dist,
    minify: true,
    format: "esm",
    target: "es2022",
  });
  for (const [name, text] of bundleWeb()) writeFileSync(join(dist, "web", name), text);
  writeCommonJsEntries(dist);
}

/** Node can `require` an ES module, but TypeScript's `node16` refuses to. These files hide the step from it. */
function writeCommonJsEntries(dist: string): void {
  for (const [name, source] of Object.entries({ ...ENTRY_POINTS, browser: BROWSER })) {
    if (!source.endsWith("/index.ts")) continue;
    writeFileSync(join(dist, `${name}.cjs`), `module.exports = require("./${name}.js");\n`);
    const types = source.replace(/^src(.*)\.ts$/, "./types$1.js");
    // Under `node16`, TypeScript objects to CommonJS types that come from an ES module, though it reads them rightly.
    writeFileSync(join(dist, `${name}.d.cts`), `// @ts-ignore\nexport * from "${types}";\n`);
  }
}
