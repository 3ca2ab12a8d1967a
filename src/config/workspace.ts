import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { warnOnce } from "../warn.ts";
import { loadGlob, loadYaml } from "./commonjs.cjs";
import { readManifest } from "./project-root.ts";
import { readTextFile } from "./text-file.ts";

/** The packages of a monorepo. A project that is in none is a workspace of its own, with no members. */
export interface Workspace {
  root: string;
  members: string[];
}

function warnOfDamage(path: string, language: string): void {
  warnOnce(
    "SC_SECOND_STORE",
    `${path} is not valid ${language}. If it lists workspaces, they share no store or .env until it is.`,
  );
}

/** The patterns of a folder's members: pnpm's, or else those of npm, yarn and Bun. */
function patternsIn(folder: string): unknown {
  const pnpm = join(folder, "pnpm-workspace.yaml");
  if (!existsSync(pnpm)) {
    const { workspaces } = readManifest(folder, () => warnOfDamage(join(folder, "package.json"), "JSON"));
    return Array.isArray(workspaces) ? workspaces : Object(workspaces).packages;
  }
  try {
    return Object(loadYaml().loadAll(readTextFile(pnpm))[0]).packages;
  } catch {
    return warnOfDamage(pnpm, "YAML");
  }
}

function membersOf(root: string): string[] {
  const patterns = patternsIn(root);
  if (!Array.isArray(patterns)) return [];
  const manifests = loadGlob().globSync(
    patterns.map((pattern) => String(pattern).replace(/\/?$/, "/package.json")),
    { cwd: root, ignore: ["**/node_modules"], expandDirectories: false },
  );
  return manifests
    .map((manifest) => dirname(join(root, manifest)))
    .filter((folder) => folder !== root)
    .sort();
}

/** The npm, yarn, Bun or pnpm workspace that lists a project, or whose root it is. */
export function workspaceOf(project: string): Workspace {
  for (let root = project; ; root = dirname(root)) {
    const members = membersOf(root);
    if (members.includes(project) || (root === project && members.length > 0)) return { root, members };
    if (root === dirname(root)) return { root: project, members: [] };
  }
}
