import { escapeIdent, RecordId, Table } from "surrealdb";
import { z } from "zod";
import { parseOptions } from "../config/issues.ts";
import type { Database } from "../db/database.ts";
import { ValidationError } from "../errors.ts";
import { projection } from "./projection.ts";
import type { Changes, FieldPath, Patch, Selected } from "./row-paths.ts";

interface AnyRow {
  id: RecordId;
}

interface Reads<Row extends AnyRow> {
  select: {
    (id: Row["id"]): Promise<Row | undefined>;
    <const Path extends FieldPath<Row>>(
      id: Row["id"],
      options: { fields: readonly Path[] },
    ): Promise<Selected<Row, Path> | undefined>;
  };
  selectAll: {
    (): Promise<Row[]>;
    <const Path extends FieldPath<Row>>(options: { fields: readonly Path[] }): Promise<Selected<Row, Path>[]>;
  };
}

interface Writes<Row extends AnyRow, Create, Update> {
  create: (content: Create) => Promise<Row>;
  update: (id: Row["id"], content: Update) => Promise<Row | undefined>;
  updateAll: (content: Update) => Promise<Row[]>;
  change: (id: Row["id"], changes: Changes<Update>) => Promise<Row | undefined>;
  changeAll: (changes: Changes<Update>) => Promise<Row[]>;
  modify: (id: Row["id"], patches: readonly Patch<Update>[]) => Promise<Row | undefined>;
  modifyAll: (patches: readonly Patch<Update>[]) => Promise<Row[]>;
  delete: (id: Row["id"]) => Promise<Row | undefined>;
}

type Suffixed<Methods, Name extends string> = {
  [Verb in keyof Methods & string as `${Verb}${Name}`]: Methods[Verb];
};

/** A generated client's methods for a view: `selectX` and `selectAllX`. */
export type ViewMethods<Name extends string, Row extends AnyRow> = Suffixed<Reads<Row>, Name>;

/** A generated client's methods for a table, from `selectX` to `deleteX`. */
export type TableMethods<Name extends string, Row extends AnyRow, Create, Update> = Suffixed<
  Reads<Row> & Writes<Row, Create, Update>,
  Name
>;

const selectOptions = z.strictObject({ fields: z.array(z.string()).min(1).optional() }).default({});

function suffixed<Methods>(methods: object, name: string): Methods {
  return Object.fromEntries(
    Object.entries(methods).map(([verb, method]) => [verb + name, method]),
  ) as Methods;
}

function access(db: Database, table: string) {
  const record = (id: unknown): RecordId => {
    // Checked again here: from untyped code, a table in place of an id would reach every record.
    if (id instanceof RecordId && id.table.name === table) return id;
    const got =
      id instanceof RecordId
        ? `one of ${id.table.name}`
        : typeof id === "string"
          ? "a string"
          : "something else";
    throw new ValidationError(
      `Expected a record id of ${table}, got ${got}. Use new RecordId(${JSON.stringify(table)}, key).`,
    );
  };
  const run = async (query: string, target: RecordId | Table, data?: unknown): Promise<unknown[]> =>
    (await db.query<[unknown[]]>(query, { target, data }))[0];
  return {
    record,
    all: (query: string, data?: unknown) => run(query, new Table(table), data),
    one: async (query: string, id: unknown, data?: unknown) => (await run(query, record(id), data))[0],
  };
}

/** Called by generated code. */
export function viewMethods<Name extends string, Row extends AnyRow>(
  db: Database,
  name: Name,
  table: string,
): ViewMethods<Name, Row> {
  const { one, all } = access(db, table);
  const select = (options: unknown): string => {
    const { fields } = parseOptions(selectOptions, options, `Cannot select from ${table}`);
    return `SELECT ${fields ? projection(fields) : "*"} FROM $target`;
  };
  return suffixed(
    {
      select: async (id: unknown, options?: unknown) => one(select(options), id),
      selectAll: async (options?: unknown) => all(select(options)),
    },
    name,
  );
}

interface TableTraits {
  relation?: boolean;
  /** Fields that a replacement carries over from the record. */
  keep?: readonly string[];
}

function writeMethods(db: Database, table: string, { relation, keep = [] }: TableTraits): object {
  const { record, one, all } = access(db, table);
  // 2.x drops an edge's ends unless the new content holds them.
  const kept = [...(relation ? ["in", "out"] : []), ...keep].map(
    (name) => `${JSON.stringify(name)}: ${escapeIdent(name)}`,
  );
  const content =
    kept.length > 0
      ? `object::from_entries(array::concat(object::entries($data), object::entries({ ${kept.join(", ")} })))`
      : "$data";
  const updates = { update: `CONTENT ${content}`, change: "MERGE $data", modify: "PATCH $data" };
  const checked = (data: unknown): object => {
    // The engine takes NONE as an empty record, and would erase every field.
    if (typeof data === "object" && data !== null) return data;
    throw new ValidationError(
      `Cannot write to ${table}: the data must be an object, got ${data === null ? "null" : typeof data}.`,
    );
  };
  return {
    async create(data: { id?: unknown }) {
      checked(data);
      if (data.id instanceof RecordId) record(data.id);
      return (
        await all(
          relation ? `INSERT RELATION INTO ${escapeIdent(table)} $data` : "CREATE $target CONTENT $data",
          data,
        )
      )[0];
    },
    delete: (id: unknown) => one("DELETE $target RETURN BEFORE", id),
    ...Object.fromEntries(
      Object.entries(updates).flatMap(([verb, clause]) => [
        [verb, async (id: unknown, data: unknown) => one(`UPDATE $target ${clause}`, id, checked(data))],
        [`${verb}All`, async (data: unknown) => all(`UPDATE $target ${clause}`, checked(data))],
      ]),
    ),
  };
}

/** Called by generated code. */
export function tableMethods<Name extends string, Row extends AnyRow, Create, Update>(
  db: Database,
  name: Name,
  table: string,
  traits: TableTraits = {},
): TableMethods<Name, Row, Create, Update> {
  return Object.assign(
    suffixed<TableMethods<Name, Row, Create, Update>>(writeMethods(db, table, traits), name),
    viewMethods(db, name, table),
  );
}
