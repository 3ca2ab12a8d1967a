import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { resolveDatabase } from "../../src/config/database.ts";
import { scratchFolder } from "../support/database.ts";
import { recordWarnings } from "../support/warnings.ts";

const NPM = { "package.json": '{"workspaces":["apps/*"]}' };

/** Makes a repository with two apps and an example. The result gives the settings of a process in one of its folders. */
function repository(files) {
  const root = scratchFolder();
  const packages = ["apps/web", "apps/worker", "examples/one"].map((name) => [`${name}/package.json`, "{}"]);
  for (const [name, text] of [...packages, ...Object.entries(files)]) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), text);
  }
  const cwd = vi.spyOn(process, "cwd");
  onTestFinished(() => cwd.mockRestore());
  return (folder) => {
    cwd.mockReturnValue(join(root, folder));
    const { endpoint, ...rest } = resolveDatabase({});
    return { ...rest, at: endpoint.url ?? relative(root, endpoint.folder) };
  };
}

test.each([
  ["npm", NPM],
  ["yarn's long form", { "package.json": '\ufeff{"workspaces":{"packages":["./apps/w*/"]}}' }],
  [
    "pnpm",
    {
      "pnpm-workspace.yaml":
        "# all\r\npackages:\r\n  # apps\r\n  - 'apps/*' # why\r\n\r\n  - libs/*\r\nother:\r\n  - examples/*\r\n",
    },
  ],
  [
    "pnpm with anchors, and a # in a name",
    { "pnpm-workspace.yaml": "\ufeffall: &all\n  - 'a #b/*'\n  - apps/{web,worker}\n'packages': *all\n" },
  ],
  [
    "npm, with a member brought back",
    { "package.json": '{"workspaces":["/apps/*","!apps/web","apps/web"]}' },
  ],
  ["pnpm, in an old code page", { "pnpm-workspace.yaml": Buffer.from("# é\npackages: [apps/*]", "latin1") }],
  ["pnpm on one line", { "pnpm-workspace.yaml": 'packages: ["**", "!examples/**"]' }],
])("the members of a workspace of %s share one store", (_, files) => {
  const from = repository(files);
  expect(["apps/web/src", "apps/worker", ".", "examples/one"].map((folder) => from(folder).at)).toEqual([
    ...Array(3).fill(".surreal-commands"),
    "examples/one/.surreal-commands",
  ]);
});

test("a store that one member already has serves them all", () => {
  const warnings = recordWarnings("SC_SECOND_STORE");
  const from = repository({ ...NPM, "apps/worker/.surreal-commands/LOG": "" });
  expect([from("apps/web").at, from("apps/worker").at]).toEqual(
    Array(2).fill("apps/worker/.surreal-commands"),
  );
  expect(warnings()).toEqual([]);
});

test("a link to a member is no second member", () => {
  const warnings = recordWarnings("SC_SECOND_STORE");
  const from = repository({ ...NPM, "apps/web/.surreal-commands/LOG": "" });
  from("apps");
  symlinkSync("web", join(process.cwd(), "alias"));
  expect([from("apps/web").at, warnings()]).toEqual(["apps/web/.surreal-commands", []]);
});

test("members with a store each keep them, and are told once", () => {
  const warnings = recordWarnings("SC_SECOND_STORE");
  const from = repository({
    ...NPM,
    "apps/web/.surreal-commands/LOG": "",
    "apps/worker/.surreal-commands/LOG": "",
  });
  expect([from("apps/worker").at, from("apps/worker").at]).toEqual(
    Array(2).fill("apps/worker/.surreal-commands"),
  );
  expect(warnings()).toEqual([
    expect.stringMatching(/uses \S+worker\/.surreal-commands, .* in \S+web\/.surreal-commands/),
  ]);
});

test("the root's .env lies under a member's, unless that names a database of its own", () => {
  const from = repository({
    ...NPM,
    ".env": "SURREAL_URL=ws://db\nSURREAL_TOKEN=secret\nSURREAL_DATABASE=shop",
    "apps/web/.env": "SURREAL_URL=ws://other",
    "apps/worker/.env": "SURREAL_DATABASE=jobs",
  });
  expect(from("apps/worker")).toMatchObject({
    at: "ws://db/rpc",
    credentials: { token: "secret" },
    database: "jobs",
  });
  expect(from("apps/web")).toMatchObject({ at: "ws://other/rpc", credentials: undefined, database: "test" });
});

test("a relative store in the root's .env starts at the root", () => {
  expect(repository({ ...NPM, ".env": "SURREAL_URL=rocksdb://data" })("apps/web").at).toBe("data");
});

test("the root's .env does not lead a member away from the store that it has", () => {
  const warnings = recordWarnings("SC_SECOND_STORE");
  const from = repository({ ...NPM, ".env": "SURREAL_URL=ws://db", "apps/web/.surreal-commands/LOG": "" });
  expect(from("apps/web").at).toBe("apps/web/.surreal-commands");
  expect(warnings()).toEqual([expect.stringContaining("ignores")]);
});

test("a standalone Next.js server uses its project's store", () => {
  const from = repository({ "apps/web/.next/standalone/package.json": "{}" });
  expect(from("apps/web/.next/standalone").at).toBe("apps/web/.surreal-commands");
});

test("a root whose package.json cannot be read is mentioned", () => {
  const warnings = recordWarnings("SC_SECOND_STORE");
  repository({ "package.json": '{"workspaces":["apps/*"],}' })("apps/web");
  expect(warnings()).toEqual([expect.stringContaining("package.json is not valid JSON")]);
});

test("so is a pnpm-workspace.yaml that cannot be read, and an empty one is not", () => {
  const warnings = recordWarnings("SC_SECOND_STORE");
  repository({ "pnpm-workspace.yaml": "# settings only\n" })("apps/web");
  repository({ "pnpm-workspace.yaml": "packages: [apps/*" })("apps/web");
  expect(warnings()).toEqual([expect.stringContaining("pnpm-workspace.yaml is not valid YAML")]);
});
