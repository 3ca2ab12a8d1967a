import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT, startNode } from "../support/processes.ts";

test("right uses have the expected types, and each wrong use is a compile error", async () => {
  const tsc = startNode([join(ROOT, "node_modules/typescript/bin/tsc"), "-p", "test/orm"], { cwd: ROOT });
  expect(await tsc.exited).toMatchObject({ stdout: "", code: 0 });
});
