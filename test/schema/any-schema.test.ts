import fc from "fast-check";
import { field } from "surreal-commands/orm";
import {
  addMigration,
  diffModels,
  generateCode,
  revertMigrations,
  runMigrations,
} from "surreal-commands/schema";
import { expect, test } from "vitest";
import { z } from "zod";
import { sized } from "../support/length.ts";
import { migrationFolder } from "./migration-folder.ts";
import { allDefinitions, differences, evaluateModels } from "./pulled-models.ts";
import { randomSchema, schemaScript } from "./random-schema.ts";

const fieldsNamed = (...names) => names.map((name) => `thing.fields.${name}`);
const isObject = (schema) => schema instanceof z.ZodObject;

// Each edits the model of `thing`, and says where definitions and records may then differ, and whether that is a risk.
// `pick` gives the name of one of its fields. An edit that does not apply returns nothing.
const EDITS = {
  "add an optional field"(shape) {
    shape.added = z.array(z.object({ n: z.int() })).optional();
    return { definitions: fieldsNamed("added") };
  },
  "add a required field with a default"(shape, options) {
    shape.added = field.define(z.int(), { default: "7", assert: "$value>0", readonly: true });
    options.indexes = [...(options.indexes ?? []), { fields: ["added"], name: "fresh" }];
    return { definitions: [...fieldsNamed("added"), "thing.indexes.fresh"], values: "added" };
  },
  "remove a field"(shape, options, pick) {
    const name = pick();
    const mentions = ({ fields }) => fields.some((path) => path.replace("\\", "") === name);
    const indexes = (options.indexes ?? []).filter(mentions).map((index) => `thing.indexes.${index.name}`);
    delete shape[name];
    options.indexes = options.indexes?.filter((index) => !mentions(index));
    return {
      definitions: [...fieldsNamed(name), ...indexes],
      values: name,
      risky: options.mode ? undefined : true,
    };
  },
  "make a field optional"(shape, _, pick) {
    const name = pick(
      (schema) => !schema.safeParse(undefined).success && !schema.def.surrealCommandsRules?.type,
    );
    if (!name) return undefined;
    shape[name] = shape[name].optional();
    return { definitions: fieldsNamed(name), risky: true };
  },
  "add a key to an object"(shape, _, pick) {
    const name = pick((schema) => isObject(schema) && Object.keys(schema.shape).length > 0);
    if (!name) return undefined;
    shape[name] = shape[name].extend({ sibling: z.string().optional() });
    return { definitions: fieldsNamed(name) };
  },
  "remove a key from an object"(shape, _, pick) {
    const name = pick(
      (schema) =>
        isObject(schema) &&
        "b" in schema.shape &&
        !schema.def.catchall &&
        !schema.def.surrealCommandsRules?.readonly,
    );
    if (!name) return undefined;
    shape[name] = shape[name].omit({ b: true });
    return { definitions: fieldsNamed(name), values: name, risky: true };
  },
  "tighten a field's rules"(shape, _, pick) {
    const name = pick();
    shape[name] = field.define(shape[name], { permissions: { create: false }, comment: 'say "why"' });
    return { definitions: fieldsNamed(name) };
  },
  "add a full-text index"(shape, options) {
    shape.added = field.define(z.string(), { default: "'red fox'" });
    options.indexes = [...(options.indexes ?? []), { fields: ["added"], name: "fresh", fullText: true }];
    return {
      definitions: [...fieldsNamed("added"), "thing.indexes.fresh", "analyzers.model_text"],
      values: "added",
    };
  },
  "move an index to another field"(shape, options) {
    const index = options.indexes?.find(({ fullText, vector }) => !fullText && !vector);
    if (!index) return undefined;
    shape.added = z.int().optional();
    index.fields = [...index.fields, "added"];
    return {
      definitions: [...fieldsNamed("added"), `thing.indexes.${index.name}`],
      risky: index.unique === true,
    };
  },
  "add an event and a permission"(_, options) {
    options.events = { ...options.events, fresh: { when: '$event="DELETE"', run: "CREATE log" } };
    options.permissions = { update: "$auth.level>3" };
    return { definitions: ["thing", "thing.events.fresh"], risky: undefined };
  },
  "keep undeclared fields"(_, options) {
    if (options.mode) return undefined;
    options.mode = "hybrid";
    return { definitions: ["thing", "thing.fields."], risky: true };
  },
};

/** Migrates an empty database to models, and gives it the records of another. */
async function expectToRecreate(models, original) {
  const { db, dir } = migrationFolder();
  addMigration("all", { dir, ...(await diffModels(db, Object.values(models))) });
  await runMigrations(db, { dir });
  expect(await diffModels(db, Object.values(models))).toEqual({ up: [], down: [] });
  await models.other.using(db).createMany(await models.other.using(original).all());
  const unstamped = (rows) => rows.map(({ stamp, ...row }) => row);
  const rows = unstamped(await models.thing.using(original).all());
  expect(unstamped(await models.thing.using(db).createMany(rows))).toEqual(rows);
  await db.close();
}

const { SCHEMA_RUNS = sized(8, 25), SCHEMA_SEED = "19" } = process.env;

test("any schema pulls into models with no difference, and a change to a model changes only that", async () => {
  const edit = fc.tuple(fc.constantFrom(...Object.keys(EDITS)), fc.nat());
  const property = fc.asyncProperty(randomSchema, fc.tuple(edit, edit), async (schema, edits) => {
    const { db, dir, values } = migrationFolder();
    const script = schemaScript(schema, (await db.dialect()).major);
    let context = script;
    try {
      await db.query(script);
      const source = await generateCode(db, { models: true });
      context += `\n${source}`;
      expect(await diffModels(db, Object.values(evaluateModels(source)))).toEqual({ up: [], down: [] });

      await expectToRecreate(evaluateModels(source), db);

      let expected;
      const models = evaluateModels(source, (table, shape, options) => {
        for (const [name, choice] of table === "thing" ? [...edits, ["add an optional field", 0]] : []) {
          expected ??= EDITS[name](shape, options, (suits = () => true) => {
            const names = Object.keys(shape).filter((key) => key !== "total" && suits(shape[key]));
            return names[choice % names.length];
          });
        }
      });
      const records = async (without) =>
        (await values("SELECT * FROM thing ORDER BY id")).map((row) => ({
          ...row,
          [without]: 0,
          [expected.values]: 0,
        }));
      const [definitions, before] = [await allDefinitions(db), await records()];
      const change = await diffModels(db, Object.values(models));
      context += `\n${JSON.stringify(change, null, 1)}`;
      const { risky } = { risky: false, ...expected };
      if (risky !== undefined) expect(change.risks !== undefined).toBe(risky);
      addMigration("change", { dir, ...change });
      await runMigrations(db, { dir });

      const changed = differences(definitions, await allDefinitions(db));
      const isExpected = (key) =>
        expected.definitions.some((start) => key === start || (start !== "thing" && key.startsWith(start)));
      expect(changed).not.toEqual([]);
      expect(changed.filter((key) => !isExpected(key))).toEqual([]);
      expect(await diffModels(db, Object.values(models))).toEqual({ up: [], down: [] });
      expect(await records()).toEqual(before);
      if (expected.values === "added")
        expect(await values("SELECT * FROM thing WHERE added = NONE")).toEqual([]);
      expect(await values("SELECT * FROM log")).toEqual([]);

      const [Thing, migrated] = [models.thing.using(db), await records("stamp")];
      for (const row of await Thing.all()) await Thing.save({ ...row });
      expect(await records("stamp")).toEqual(migrated);

      await revertMigrations(db, { dir });
      expect(await allDefinitions(db)).toEqual(definitions);
    } catch (error) {
      throw new Error(context, { cause: error });
    } finally {
      await db.close();
    }
  });
  await fc.assert(property, { seed: Number(SCHEMA_SEED), numRuns: Number(SCHEMA_RUNS), endOnFailure: true });
});
