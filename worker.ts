#!/usr/bin/env node
import { run } from "./src/cli/run.ts";
import { workerProgram } from "./src/cli/worker-program.ts";

await run(workerProgram());
