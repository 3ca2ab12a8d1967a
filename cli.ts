#!/usr/bin/env node
import { cliProgram } from "./src/cli/program.ts";
import { run } from "./src/cli/run.ts";

await run(cliProgram());
