import { createRequire } from "node:module";
import { fileURLToPath, pathToFileURL } from "node:url";
import { Worker, type WorkerOptions } from "node:worker_threads";

// This package runs both compiled and straight from its TypeScript, where new processes need a loader.
const FROM_SOURCE = import.meta.url.endsWith(".ts");

function locate(name: string, beside: string): URL {
  return new URL(`${name}.${FROM_SOURCE ? "ts" : "js"}`, beside);
}

function resolveUrl(specifier: string): string {
  return pathToFileURL(createRequire(import.meta.url).resolve(specifier)).href;
}

/** Node's arguments for running one of this package's modules as a process. */
export function processArguments(name: string, beside: string): string[] {
  const path = fileURLToPath(locate(name, beside));
  return FROM_SOURCE ? ["--import", resolveUrl("tsx"), path] : [path];
}

/** Runs one of this package's modules as a thread, without the application's own Node flags. */
export function startThread(name: string, beside: string, options: WorkerOptions): Worker {
  const url = locate(name, beside);
  if (!FROM_SOURCE) return new Worker(url, { execArgv: [], ...options });
  const [loader, entry] = [resolveUrl("tsx/esm/api").replace(/\.cjs$/, ".mjs"), url.href].map((href) =>
    JSON.stringify(href),
  );
  const bootstrap = `import(${loader}).then((tsx) => { tsx.register(); return import(${entry}); })`;
  return new Worker(bootstrap, { execArgv: [], ...options, eval: true });
}
