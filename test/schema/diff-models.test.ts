import { model } from "surreal-commands/orm";
import { addMigration, diffModels, revertMigrations, runMigrations } from "surreal-commands/schema";
import { expect, test } from "vitest";
import { z } from "zod";
import { migrationFolder } from "./migration-folder.ts";

const NO_CHANGE = { up: [], down: [] };

function setUp() {
  const folder = migrationFolder();
  const { db, dir } = folder;
  async function migrateTo(...models) {
    addMigration("models", { dir, ...(await diffModels(db, models)) });
    expect(await runMigrations(db, { dir })).toHaveLength(1);
    expect(await diffModels(db, models)).toEqual(NO_CHANGE);
  }
  return { ...folder, migrateTo };
}

test("a table created by a write is altered to fit a schemafull model, and keeps its records", async () => {
  const { db, dir, migrateTo, values } = setUp();
  await db.query("CREATE user:ada SET name = 'Ada'; CREATE unrelated");
  await migrateTo(model("user", { name: z.string() }, { mode: "schemafull" }));
  expect(await values("SELECT VALUE name FROM user")).toEqual(["Ada"]);
  expect(await values("SELECT * FROM unrelated")).toHaveLength(1);
  await expect(db.query("CREATE user SET name = 1")).rejects.toThrow("name");
  await revertMigrations(db, { dir });
  expect(await values("CREATE user SET name = 1, free = true")).toMatchObject([{ name: 1, free: true }]);
});

test("a table created by a write after the migration was generated does not stop it", async () => {
  const { db, dir } = setUp();
  const User = model("user", { name: z.string() }, { mode: "schemafull" });
  addMigration("users", { dir, ...(await diffModels(db, [User])) });
  await db.query("CREATE user SET name = 'Ada'");
  await runMigrations(db, { dir });
  expect(await diffModels(db, [User])).toEqual(NO_CHANGE);
});

test("up reaches the new models and down the old ones", async () => {
  const { db, dir, migrateTo, values } = setUp();
  const shared = {
    name: z.string(),
    "odd name": z.enum(["a", "b'c"]).optional(),
    tags: z.array(z.string()).optional(),
  };
  const before = model(
    "user",
    { ...shared, age: z.int().optional() },
    { mode: "schemafull", indexes: [{ fields: ["name", "age"] }] },
  );
  const after = model(
    "user",
    {
      ...shared,
      pets: z.array(z.object({ name: z.string() })).optional(),
      meta: z.record(z.string(), z.unknown()).optional(),
    },
    { mode: "schemafull", indexes: [{ fields: ["name"], unique: true }] },
  );
  await migrateTo(before);
  await db.query("CREATE user SET name = 'Ada', age = 36");
  await migrateTo(
    after,
    model("note", { text: z.string() }, { indexes: [{ fields: ["text"], fullText: true }] }),
  );
  expect(await values("SELECT VALUE [name, age] FROM user WHERE name = 'Ada'")).toEqual([["Ada", undefined]]);
  await revertMigrations(db, { dir });
  expect(await diffModels(db, [before])).toEqual(NO_CHANGE);
});

test("what models do not describe survives a change of type, and comes back with a removed field", async () => {
  const { db, dir, migrateTo, values } = setUp();
  await db.query(`DEFINE TABLE user SCHEMAFULL;
    DEFINE FIELD age ON user TYPE int DEFAULT 1 ASSERT $value > 0 PERMISSIONS FOR update NONE;
    DEFINE FIELD note ON user TYPE string DEFAULT "TYPE; x" COMMENT "kept"`);
  const original = await values("INFO FOR TABLE user");
  await migrateTo(model("user", { age: z.number() }, { mode: "schemafull" }));
  expect((await values("INFO FOR TABLE user")).fields.age).toMatch(
    /DEFAULT 1 ASSERT \$value > 0 .*update NONE/,
  );
  await revertMigrations(db, { dir });
  expect(await values("INFO FOR TABLE user")).toEqual(original);
});

test("two models that disagree about a table are refused", async () => {
  const models = [model("user", { a: z.int() }), model("user", { b: z.int() })];
  await expect(diffModels(setUp().db, models)).rejects.toThrow("Two models describe table user");
});
