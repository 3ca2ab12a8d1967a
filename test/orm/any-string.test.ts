import fc from "fast-check";
import { RecordId } from "surreal-commands/db";
import { fieldName, from, insert, model, relate } from "surreal-commands/orm";
import { expect, test } from "vitest";
import { z } from "zod";
import { openPool } from "../support/database.ts";
import { sized } from "../support/length.ts";

const PIECES = [
  "`",
  "\\",
  "⟨",
  "⟩",
  "'",
  '"',
  ".",
  "*",
  "$_0",
  ";",
  "--",
  "/*",
  "\0",
  "\n",
  "\uFEFF",
  " ",
  ":",
  "->",
  "[0]",
  "{",
  "é",
  "😀",
  "1",
  "; REMOVE TABLE canary; ",
];
const WORDS = [
  "",
  "NONE",
  "true",
  "value",
  "only",
  "select",
  "rand",
  "__proto__",
  "constructor",
  "canary:1",
  "1",
  "NaN",
  "2020-01-01T00:00:00Z",
];
const text = fc.oneof(
  fc.string({ unit: "binary" }),
  fc.string({ unit: fc.constantFrom(...PIECES), maxLength: 4 }),
);
async function run(db, check) {
  const { major } = await db.dialect();
  // 2.x ends names and keys at a NUL.
  const allowed = (value) => major >= 3 || !value.includes("\0");
  const examples = [...WORDS, ...PIECES].filter(allowed).map((word) => [word]);
  await fc.assert(fc.asyncProperty(text.filter(allowed), check), {
    seed: 7,
    numRuns: sized(15, 70),
    examples,
    endOnFailure: true,
  });
}

test("any string as a value or an id comes back unchanged and changes no query", async () => {
  const db = openPool();
  const Note = model("note", { text: z.string() }).using(db);
  await Note.createTable();
  await Note.create({ id: 0, text: "the bystander" });
  const search = (value) =>
    Note.where({ text: { eq: value, in: [value], contains: value, startsWith: value } });
  await run(db, async (value) => {
    const note = { id: new RecordId("note", value), text: value };
    expect(await Note.create({ id: value, text: value })).toEqual(note);
    expect([
      await Note.get(value),
      await Note.update(value, { text: value }),
      ...(await search(value).all()),
    ]).toEqual([note, note, note]);
    expect(await Note.getRange({ gte: value, lte: value })).toEqual([note]);
    for (const query of [search, (id) => Note.record(id).update({ text: id })])
      expect(query(value).toSurql().text).toBe(query("x").toSurql().text);
    expect([await Note.delete(value), await Note.count()]).toEqual([true, 1]);
  });
});

test("any string as a field name or an alias comes back unchanged", async () => {
  const db = openPool();
  await db.query("CREATE canary:1");
  const table = from("odd").using(db);
  await run(db, async (name) => {
    const path = fieldName(name);
    await insert(
      "odd",
      [1, 2].map((n) => ({ id: n, [name]: n, nested: { [name]: n } })),
    ).all(db);
    await table.where({ [path]: 1 }).update({ [path]: 3, [`nested.${path}`]: 4 });
    const query = table.orderBy(path, "desc");
    const entries = async (selected) => Object.entries(await selected.one());
    expect(await entries(query.select(path))).toEqual([[name, 3]]);
    expect(await entries(query.select({ [name]: `nested.${path}` }))).toEqual([[name, 4]]);
    expect(Object.entries((await query.select(`nested.${path}`).one()).nested)).toEqual([[name, 4]]);
    expect(await table.groupBy(path).count()).toBe(2);
    expect(await table.wholeTable().delete().count()).toBe(2);
  });
  expect(await from("canary").count(db)).toBe(1);
});

test("any string names a table, a model's field or an edge", async () => {
  const db = openPool();
  await db.query("CREATE canary:1");
  await run(db, async (name) => {
    // Refused by name, as model.test.ts shows.
    fc.pre(!["", "__proto__", "NONE", "true", "select"].includes(name));
    const Odd = model(name, { [name]: z.literal(name) }, { indexes: [{ fields: [name] }] }).using(db);
    await Odd.createTable();
    const record = await Odd.create({ [name]: name });
    expect(await Odd.where({ [name]: name }).all()).toEqual([
      { id: new RecordId(name, record.id.id), [name]: name },
    ]);
    await Odd.dropTable();
    const canary = new RecordId("canary", 1);
    await relate(canary, name, canary).all(db);
    expect(await from(canary).out(name).all(db)).toEqual([{ id: canary }]);
    await Odd.dropTable();
  });
});
