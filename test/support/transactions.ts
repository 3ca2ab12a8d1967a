import { expect } from "vitest";

/** Whether the server has interactive transactions. Where it has none, asking for one must say so. */
export async function hasTransactions(db) {
  if ((await db.dialect()).major >= 3) return true;
  await expect(db.transaction(() => {})).rejects.toMatchObject({
    code: "UNSUPPORTED",
    message: expect.stringMatching(/^SurrealDB 2\.\S+ has no interactive transactions\. .*batch/),
  });
  return false;
}
