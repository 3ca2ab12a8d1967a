// Stands in for src/config/entry-point.ts. From source, each thread and host would spend seconds in a TypeScript loader.
import { join } from "node:path";
import { Worker } from "node:worker_threads";

const locate = (name) => join(process.env.SURREAL_TEST_PACKAGE, "dist", `${name}.js`);

export const processArguments = (name) => [locate(name)];

export const startThread = (name, _, options) => new Worker(locate(name), { execArgv: [], ...options });
