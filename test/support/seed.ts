import { spawnSync } from "node:child_process";

/** So that each commit tries cases of its own, and a failure can be had again. Outside a clone it is 1. */
export function seedOfCommit() {
  const { stdout } = spawnSync("git", ["rev-parse", "HEAD"], { encoding: "utf8" });
  return Number.parseInt(stdout?.slice(0, 7), 16) || 1;
}
