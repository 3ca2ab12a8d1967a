import { RecordId, surql } from "surreal-commands/db";
import { from, insert } from "surreal-commands/orm";
import { BoundQuery } from "surrealdb";
import { expect, test } from "vitest";
import { openPool } from "../support/database.ts";

const id = new RecordId("item", "a");

test("a batch gives one result for each builder or query, which see the earlier writes", async () => {
  const named = (n) => new BoundQuery("LET $m = $n * 2; $m; -- doubled", { n });
  const results = await openPool().batch([
    insert("item", { id, n: 1 }),
    named(1),
    named(2),
    from(id),
    from("item").select({ "a.b": "n" }),
  ]);
  expect(results).toEqual([[{ id, n: 1 }], 2, 4, [{ id, n: 1 }], [{ "a.b": 1 }]]);
});

test("a failure undoes the whole batch and gives the real reason", async () => {
  const pool = openPool();
  await insert("item", { id }).all(pool);
  await expect(pool.batch([insert("item", { id: "b" }), insert("item", { id })])).rejects.toThrow(
    /already exists/,
  );
  expect(await from("item").count(pool)).toBe(1);
});

test("conflicting batches are retried", async () => {
  const pool = openPool();
  await insert("item", { id, n: 0 }).all(pool);
  await Promise.all(Array.from({ length: 30 }, () => pool.batch([surql`UPDATE ${id} SET n += 1`])));
  expect(await from(id).select("n").scalar(pool)).toBe(30);
});

test("what would end the transaction early is refused, and what only looks like it is not", async () => {
  const pool = openPool();
  for (const query of [surql`RETURN 1`, surql`IF true { return 1 }`, surql`1; COMMIT`, "SELECT * FROM item"])
    await expect(pool.batch([query, insert("item", {})])).rejects.toMatchObject({ code: "INVALID_VALUE" });
  expect(await pool.batch([surql`CREATE item SET note = "a; RETURN b" RETURN note`])).toEqual([
    [{ note: "a; RETURN b" }],
  ]);
  expect(await pool.batch([])).toEqual([]);
});
