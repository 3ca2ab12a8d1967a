import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { LONG } from "../support/length.ts";
import { setUpProject } from "./project.ts";

const entries = Object.keys(JSON.parse(readFileSync("package.json", "utf8")).exports).filter(
  (entry) => !entry.endsWith(".json"),
);

const SCHEMAS = {
  zod3: ['import { z } from "zod";', "z.object({ text: z.string().transform((text) => text.length) })"],
  valibot: [
    'import * as v from "valibot";',
    "v.object({ text: v.pipe(v.string(), v.transform((text) => text.length)) })",
  ],
  arktype: ['import { type } from "arktype";', 'type({ text: type("string").pipe((text) => text.length) })'],
};

/** The wrong lines compile only if the types were not inferred, and the compiler then objects to their comments. */
function projectWith(library) {
  const [imports, input] = SCHEMAS[library];
  return {
    "commands/text.ts": `${imports}
      import { command } from "surreal-commands";
      export const measure = command("measure", { input: ${input}, handler: ({ text }) => ({ twice: text * 2 }) });`,
    "main.ts": `
      import { executeCommand } from "surreal-commands";
      import { measure } from "./commands/text.js";
      ${entries.map((entry, index) => `import type * as entry${index} from "surreal-commands${entry.slice(1)}";`).join("\n")}
      executeCommand(measure, { text: "abc" }).then(async (done) => {
        // @ts-expect-error
        done.result?.thrice;
        // @ts-expect-error
        const refusal = await executeCommand(measure, { text: 1 }).catch((error) => error.code);
        console.log(done.result?.twice.toFixed(), refusal);
      });`,
  };
}

test.each([
  ["zod3", "commonjs", { module: "commonjs", moduleResolution: "node10" }],
  ["zod3", "commonjs", { module: "node16" }],
  ["valibot", "module", { module: "node16" }],
  ["arktype", "module", { module: "esnext", moduleResolution: "bundler" }],
])("%s in a %s project with %j infers its types, compiles and runs", LONG, async (library, type, options) => {
  const compilerOptions = {
    ...options,
    strict: true,
    skipLibCheck: true,
    target: "es2022",
    types: ["node"],
    outDir: "dist",
  };
  const { run, startWorker } = setUpProject({
    ...projectWith(library),
    "package.json": JSON.stringify({ name: "trial", type }),
    "tsconfig.json": JSON.stringify({ compilerOptions }),
  });
  await run("tsc");
  await startWorker();
  expect(await run("node dist/main.js")).toBe("6 INVALID_VALUE\n");
});
