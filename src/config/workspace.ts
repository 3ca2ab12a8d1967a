import { existsSync, readFileSync } from "node:fs";
import { dirname, join, posix } from "node:path";
import { warnOnce } from "../warn.ts";
import { loadGlob, loadYaml } from "./commonjs.cjs";
import { readManifest } from "./project-root.ts";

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
    return Object(loadYaml().loadAll(readFileSync(pnpm, "utf8"))[0]).packages;
  } catch {
    return warnOfDamage(pnpm, "YAML");
  }
}

function membersOf(root: string): string[] {
  const patterns = patternsIn(root);
  if (!Array.isArray(patterns)) return [];
  const members = new Set<string>();
  const options = {
    cwd: root,
    ignore: ["**/node_modules"],
    expandDirectories: false,
    followSymbolicLinks: false,
  };
  // One at a time, since a later pattern may bring back what an earlier one has left out.
  for (const pattern of patterns.map(String)) {
    const manifests = posix.join(".", pattern.replace(/^!/, ""), "package.json");
    for (const manifest of loadGlob().globSync(manifests, options)) {
      const folder = dirname(join(root, manifest));
      if (pattern.startsWith("!")) members.delete(folder);
      else if (folder !== root) members.add(folder);
    }
  }
  return [...members].sort();
}

/** The npm, yarn, Bun or pnpm workspace that lists a project, or whose root it is. */
export function workspaceOf(project: string): Workspace {
  for (let root = project; ; root = dirname(root)) {
    const members = membersOf(root);
    if (members.includes(project) || (root === project && members.length > 0)) return { root, members };
    if (root === dirname(root)) return { root: project, members: [] };
  }
}
