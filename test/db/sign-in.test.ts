import { createQueue } from "surreal-commands";
import { expect, onTestFinished, test } from "vitest";
import { freshDatabase, openPool } from "../support/database.ts";

test("with no credentials, a pool and a queue both say what to set", async () => {
  const anonymous = { ...freshDatabase(), user: undefined, password: undefined };
  const queue = createQueue(anonymous);
  onTestFinished(() => queue.close());
  const refusal = { name: "AuthenticationError", message: expect.stringContaining("Set SURREAL_USER") };
  await expect(openPool(anonymous).query("SELECT * FROM note")).rejects.toMatchObject(refusal);
  await expect(queue.submitCommand("app", "name", {})).rejects.toMatchObject(refusal);
});
