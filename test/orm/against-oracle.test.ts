import fc from "fast-check";
import { RecordId } from "surreal-commands/db";
import { and, from, insert, not, or } from "surreal-commands/orm";
import { expect, test } from "vitest";
import { openPool } from "../support/database.ts";
import { sized } from "../support/length.ts";
import { hasTransactions } from "../support/transactions.ts";

const ROWS = Array.from({ length: 24 }, (_, key) => ({
  id: new RecordId("row", key),
  a: (key * 7) % 5,
  b: (key * 5) % 3,
  ...[{}, { c: null }, { c: 1 }, { c: 2 }, { c: 3 }][((key * 3) % 5) ^ (key % 2)],
}));
const TESTS = {
  eq: (x, v) => x === v,
  ne: (x, v) => x !== v,
  gt: (x, v) => x != null && x > v,
  gte: (x, v) => x != null && x >= v,
  lt: (x, v) => x != null && x < v,
  lte: (x, v) => x != null && x <= v,
};
const rank = (row, name) => (name === "id" ? row.id.id : row[name] === undefined ? -2 : (row[name] ?? -1));

const name = fc.constantFrom("a", "b", "c");
const small = fc.integer({ min: 0, max: 4 });
const keys = fc.array(fc.integer({ min: 0, max: 30 }), { maxLength: 12 });
const ids = (list) => list.map((key) => new RecordId("row", key));
const operator = fc.constantFrom(...Object.keys(TESTS));
const leaf = fc.oneof(
  {
    weight: 5,
    arbitrary: fc
      .tuple(name, operator, small)
      .map(([n, op, v]) => [{ [n]: { [op]: v } }, (row) => TESTS[op](row[n], v)]),
  },
  fc.tuple(name, fc.array(small)).map(([n, list]) => [{ [n]: { in: list } }, (row) => list.includes(row[n])]),
  fc.boolean().map((is) => [{ c: { isNone: is } }, (row) => (row.c === undefined) === is]),
  keys.map((list) => [{ id: { in: ids(list) } }, (row) => list.includes(row.id.id)]),
  fc
    .tuple(operator, fc.nat(24))
    .map(([op, v]) => [{ id: { [op]: ids([v])[0] } }, (row) => TESTS[op](row.id.id, v)]),
);
const filter = fc.oneof(
  { weight: 3, arbitrary: leaf },
  leaf.map(([f, t]) => [not(f), (row) => !t(row)]),
  fc.tuple(leaf, leaf).map(([[f, t], [g, u]]) => [or(f, g), (row) => t(row) || u(row)]),
  fc.tuple(leaf, leaf).map(([[f, t], [g, u]]) => [and(f, g), (row) => t(row) && u(row)]),
);
const source = fc.oneof(
  { weight: 3, arbitrary: fc.constant([from("row"), () => true]) },
  keys.map((list) => [from(ids(list)), (row) => list.includes(row.id.id)]),
  fc
    .nat(12)
    .map((key) => [from("row").range({ gt: key, lte: 20 }), (row) => row.id.id > key && row.id.id <= 20]),
);
const order = fc.uniqueArray(fc.tuple(fc.constantFrom("a", "b", "c", "id"), fc.constantFrom("asc", "desc")), {
  maxLength: 2,
  selector: ([n]) => n,
});
const scenario = fc.record({
  source,
  filters: fc.array(filter, { maxLength: 2 }),
  order,
  project: fc.boolean(),
  limit: fc.integer({ min: 1, max: 6 }),
  offset: fc.option(fc.nat(3)),
});

function build({ source: [start, inSource], filters, order, project }) {
  let query = project ? start.select("id") : start;
  for (const [given] of filters) query = query.where(given);
  for (const [field, direction] of order) query = query.orderBy(field, direction);
  const compare = (x, y) =>
    order.map(([n, d]) => (rank(x, n) - rank(y, n)) * (d === "asc" ? 1 : -1)).find(Boolean) ?? 0;
  return {
    query,
    expected: ROWS.filter((row) => inSource(row) && filters.every(([, holds]) => holds(row))).sort(compare),
  };
}

async function check(db, given) {
  const { query, expected } = build(given);
  const sliced =
    given.offset === null ? query.limit(given.limit) : query.limit(given.limit).offset(given.offset);
  const why = JSON.stringify(sliced.toSurql());
  const sortKeys = (rows) => rows.map(({ id }) => given.order.map(([n]) => rank(ROWS[id.id], n)));
  const rows = await sliced.all(db);
  expect(sortKeys(rows), why).toEqual(sortKeys(expected.slice(given.offset ?? 0).slice(0, given.limit)));
  expect(expected, why).toEqual(expect.arrayContaining(rows.map(({ id }) => ROWS[id.id])));
  expect([await query.count(db), await query.exists(db), await sliced.count(db)], why).toEqual([
    expected.length,
    expected.length > 0,
    rows.length,
  ]);
  const paged = [];
  let after;
  do {
    const page = await query.cursorPage({ cursor: after, size: given.limit + 3, total: false }, db);
    paged.push(...page.items);
    after = page.cursor;
  } while (after && paged.length < 50);
  expect(paged, why).toEqual(given.project ? expected.map(({ id }) => ({ id })) : expected);
}

test.each([
  ["no index", ""],
  ["single indexes", "DEFINE INDEX a ON row FIELDS a; DEFINE INDEX c ON row FIELDS c"],
  ["compound indexes", "DEFINE INDEX ab ON row FIELDS a, b; DEFINE INDEX bc ON row FIELDS b, c"],
])("filters, orders, slices, counts and cursors agree with JavaScript, with %s", async (_, indexes) => {
  const db = openPool();
  await db.query(`DEFINE TABLE row; ${indexes}`);
  await insert("row", ROWS).all(db);
  await fc.assert(
    fc.asyncProperty(scenario, (given) => check(db, given)),
    { seed: 4, numRuns: Number(process.env.ORACLE_RUNS ?? sized(50, 160)), endOnFailure: true },
  );
});

test("and so they do within the transaction that wrote the records", async () => {
  const db = openPool();
  if (!(await hasTransactions(db))) return;
  await db.query("DEFINE INDEX a ON row FIELDS a; DEFINE INDEX bc ON row FIELDS b, c");
  await db.transaction(async (tx) => {
    await insert("row", ROWS).all(tx);
    await fc.assert(
      fc.asyncProperty(scenario, (given) => check(tx, given)),
      { seed: 5, numRuns: Number(process.env.ORACLE_RUNS ?? sized(30, 100)), endOnFailure: true },
    );
  });
});
