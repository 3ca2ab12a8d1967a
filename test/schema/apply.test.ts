import { expect, onTestFinished, test } from "vitest";
import { applyMigrations } from "../../src/schema/apply.ts";
import { freshDatabase, openPool } from "../support/database.ts";

const migrations = [
  { name: "1", up: "DEFINE TABLE t; DEFINE INDEX by_n ON t FIELDS n" },
  { name: "2", up: "CREATE t SET n = 1" },
];

test("with nothing to apply, it is one read", async () => {
  const queries = [];
  const db = openPool({ ...freshDatabase(), logQueries: ({ query }) => queries.push(query) });
  await applyMigrations(db, migrations, "ledger");
  queries.length = 0;
  expect(await applyMigrations(db, migrations, "ledger")).toEqual(["1", "2"]);
  expect(queries).toEqual(["SELECT * FROM ledger"]);
});

test("it returns names that only a newer version knows, and lets the text differ by dialect", async () => {
  const db = openPool();
  await applyMigrations(db, migrations, "ledger");
  expect(await applyMigrations(db, [{ name: "1", up: "THROW 'ran again'" }], "ledger")).toEqual(["1", "2"]);
});

test("ten runners that index a filled table leave the index whole", async () => {
  const db = openPool();
  await db.query("INSERT INTO t $rows", { rows: Array.from({ length: 500 }, (_, n) => ({ n })) });
  const index = [{ name: "1", up: "DEFINE INDEX by_n ON t FIELDS n UNIQUE" }];
  const applied = [];
  await Promise.all(
    Array.from({ length: 10 }, () => applyMigrations(db, index, "ledger", (name) => applied.push(name))),
  );
  expect(applied).toEqual(["1"]);
  expect(await db.query("count(SELECT id FROM t WITH INDEX by_n WHERE n >= 0)")).toEqual([500]);
});

test("a migration takes effect on a table that is being written", async () => {
  const db = openPool(freshDatabase());
  await db.query("DEFINE TABLE busy");
  let writing = true;
  const writers = Array.from({ length: 3 }, async () => {
    while (writing) await db.query("UPSERT busy:one").catch(() => {});
  });
  onTestFinished(() => {
    writing = false;
    return Promise.all(writers);
  });
  for (let n = 0; n < 5; n++) {
    await applyMigrations(
      db,
      [{ name: `${n}`, up: `DEFINE FIELD OVERWRITE step ON busy DEFAULT ${n}; SLEEP 20ms` }],
      "ledger",
    );
    expect(await db.query("CREATE ONLY busy RETURN VALUE step")).toEqual([n]);
  }
});
