import fc from "fast-check";
import { escapeIdent } from "surrealdb";
import ts from "typescript";
import { expect, test } from "vitest";
import { emitType } from "../../src/schema/codegen/emit-type.ts";
import { emitZod } from "../../src/schema/codegen/emit-zod.ts";
import { introspect } from "../../src/schema/introspect.ts";
import { parseType } from "../../src/schema/parse-type.ts";
import { splitStatements } from "../../src/schema/statements.ts";
import { openPool } from "../support/database.ts";
import { sized } from "../support/length.ts";

const typeScript = (text) => emitType(parseType(text), new Set()).replace(/\s+/g, " ");

test.each([
  ["option<string>", "undefined | string"],
  ["none | string", "undefined | string"],
  ["array<record<`o d` | t>, 3>", 'RecordId<"o d" | "t">[]'],
  ["set<int | float | null>", "Set<number | null>"],
  ["array<array<bool | bytes>>", "(boolean | Uint8Array)[][]"],
  [
    `"a'b" | 1 |  1.5f | -3 | 1e-7f | 2dec | 1h30m | true`,
    `"a'b" | 1 | 1.5 | -3 | 1e-7 | Decimal | Duration | true`,
  ],
  ["9223372036854775807", "9223372036854775807n"],
  [`{ a: option<int>, "b c": [int, string] }`, '{ a?: number; "b c": [number, string]; }'],
  ["point | geometry<line | point>", "GeometryPoint | GeometryLine"],
  ["references<comment, post.id>", 'RecordId<"comment">[]'],
  ["a_type_of_tomorrow", "unknown"],
])("%s is %s", (text, expected) => {
  expect(typeScript(text)).toBe(expected);
});

test.each(["", "array<", "array<int, x>", "int |", "{ a int }", "int int", "1x", "array<".repeat(50_000)])(
  "a broken type is refused (%#)",
  (text) => expect(() => parseType(text)).toThrow("is not a type"),
);

const pieces =
  "array set option record geometry references int none < > | , : { } [ ] ' \" ` ⟨ ⟩ \\ \\u{110000} - 1 1.5f 2dec 1h / /* -- NaN é".split(
    " ",
  );

test("any text is read as a type that is valid TypeScript, or is refused with our error", () => {
  const text = fc.array(
    fc.oneof({ arbitrary: fc.constantFrom(...pieces, " "), weight: 9 }, fc.string({ unit: "binary" })),
    { maxLength: 8 },
  );
  let read = 0;
  fc.assert(
    fc.property(text, (parts) => {
      splitStatements(parts.join(""));
      let type;
      try {
        type = parseType(parts.join(""));
      } catch (error) {
        expect(error.code).toBe("UNSUPPORTED");
        return;
      }
      read++;
      const source = `type T = ${emitType(type, new Set())}; const s = ${emitZod(type, new Set())};`;
      expect(ts.createSourceFile("a.ts", source, ts.ScriptTarget.ES2022).parseDiagnostics).toEqual([]);
    }),
    { seed: 4, numRuns: sized(2000, 10_000) },
  );
  expect(read).toBeGreaterThan(200);
});

test("a random type comes back from the engine as it was defined", async () => {
  const db = openPool();
  const word = fc.string({
    unit: fc.constantFrom(..."ab '\"`\\\n\t<>|,:{}⟨⟩é😀"),
    minLength: 1,
    maxLength: 5,
  });
  // 2.x prints a double quote in a key unescaped, so that nothing can read the type back.
  const key = (await db.dialect()).major < 3 ? word.filter((text) => !text.includes('"')) : word;
  const quote = (text) => JSON.stringify(text);
  const { type } = fc.letrec((tie) => ({
    type: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom(
        ...["string", "int", "datetime", "null"].map((name) => [name, { kind: "named", name }]),
      ),
      word.map((value) => [quote(value), { kind: "literal", value }]),
      fc.integer().map((value) => [`${value}`, { kind: "literal", value }]),
      word.map((name) => [`record<${escapeIdent(name)}>`, { kind: "record", names: [name] }]),
      tie("type").map(([text, item]) => [`array<${text}>`, { kind: "array", item }]),
      tie("type").map(([text, item]) => [`[${text}]`, { kind: "tuple", items: [item] }]),
      fc
        .tuple(key, tie("type"))
        .map(([name, [text, type]]) => [
          `{ ${quote(name)}: ${text} }`,
          { kind: "object", properties: [{ name, type }] },
        ]),
    ),
  }));
  const samples = fc.sample(type, { seed: 4, numRuns: 150 });
  await db.query(samples.map(([text], n) => `DEFINE FIELD f${n} ON t TYPE ${text}`).join(";"));
  const { fields } = (await introspect(db, () => true)).tables[0];
  expect(samples.map((_, n) => fields.find(({ name }) => name === `f${n}`).type)).toEqual(
    samples.map(([, expected]) => expected),
  );
});
