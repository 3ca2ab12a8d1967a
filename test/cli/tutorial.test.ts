// Follows docs/guide/tutorial.md as a reader would. On that page:
// - a `ts` block is a file, named by its first line;
// - an `sh` block has one command to a line, and `# keeps running` marks one that does not end;
// - a `text` block has lines that the command before it must print, with … for whatever varies.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { createProject, ROOT, startExecutable, startNode } from "../support/processes.ts";

const { bin, dependencies } = JSON.parse(readFileSync("package.json", "utf8"));
const [setup, ...blocks] = [
  ...readFileSync("docs/guide/tutorial.md", "utf8").matchAll(/^```(\w*)\n(.*?)\n```$/gms),
].map(([, language, text]) => ({ language, text, lines: text.split("\n") }));

const patternOf = (line) => new RegExp(line.replace(/[$()*+.?[\\\]^{|}]/g, "\\$&").replace(/ ?… ?/g, ".*"));

/** Starts what `npx` would: an executable of this package, or `tsx`, which is installed with it. */
function npx(line, cwd) {
  const [runner, name, ...args] = line.replace(/ +#.*/, "").split(" ");
  expect([runner, name in bin || name in dependencies]).toEqual(["npx", true]);
  if (name === "tsx") return startNode([join(ROOT, "node_modules/tsx/dist/cli.mjs"), ...args], { cwd });
  // The page's port may be in use on this machine.
  if (args[0] === "serve") args.push("--port", "0");
  return startExecutable(/(\w+)\.js$/.exec(bin[name])[1], args, { cwd });
}

test("the tutorial's files and commands do what the page says", async () => {
  // createProject stands in for these; npm run test:install covers a real install.
  expect(setup.text).toMatch(/^npm pkg set type=module\nnpm install <.*> zod$/m);
  const cwd = createProject();
  const programs = [];
  const programOf = (words) => programs.find(({ line }) => line.includes(words));

  for (const { language, text, lines } of blocks) {
    expect(["ts", "sh", "text"]).toContain(language);
    if (language === "ts") {
      const [, name] = /^\/\/ (\S+)$/.exec(lines[0]);
      mkdirSync(dirname(join(cwd, name)), { recursive: true });
      writeFileSync(join(cwd, name), text);
      const [, app] = /^commands\/(\w+)/.exec(name) ?? [];
      if (app) await programOf("-worker")?.prints(new RegExp(`Serving .*${app}\\.`));
    } else if (language === "sh") {
      for (const line of lines) {
        const program = { line, keepsRunning: line.endsWith("# keeps running"), ...npx(line, cwd) };
        programs.push(program);
        if (line.includes("-worker")) await program.prints("Worker ready");
        if (!program.keepsRunning) expect(await program.exited, line).toMatchObject({ code: 0 });
      }
    } else {
      const { line, keepsRunning, prints, output } = programs.at(-1);
      for (const pattern of lines.map(patternOf)) {
        if (keepsRunning) await prints(pattern);
        else expect(output.stdout, line).toMatch(pattern);
      }
    }
  }

  const [url] = /http:\S+/.exec(programOf(" serve").output.stdout);
  const headers = { authorization: `Bearer ${programOf("token create").output.stdout.trim()}` };
  expect((await fetch(url)).headers.get("content-type")).toMatch("text/html");
  const listed = await fetch(`${url}/v1/commands?app=reports&status=completed`, { headers });
  // One that report.ts submitted, and at least one from the schedule.
  expect((await listed.json()).commands.length).toBeGreaterThan(1);
  expect(programOf("-dashboard").output.stdout).toMatch("reports.total");

  for (const { child, exited, line } of [programOf(" serve"), programOf("-worker")]) {
    child.kill("SIGINT");
    expect(await exited, line).toMatchObject({ code: 0 });
  }
});
