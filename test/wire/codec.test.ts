import fc from "fast-check";
import { CborCodec, Decimal, Duration, RecordId, Uuid } from "surrealdb";
import { expect, test } from "vitest";
import { decode } from "../../src/wire/decode.ts";
import { encode } from "../../src/wire/encode.ts";
import { openPool } from "../support/database.ts";

const sdk = new CborCodec({ useNativeDates: true });
const leaves = [
  fc.string({ unit: "grapheme" }),
  fc.maxSafeInteger(),
  fc.double(),
  fc.boolean(),
  fc.constantFrom(null, 2n ** 62n, -(2n ** 63n), new Decimal("1.25"), new Duration("3s"), Uuid.v4()),
  fc.date({ min: new Date(0), max: new Date("2200-01-01"), noInvalidDate: true }),
  fc.string().map((key) => new RecordId("t", key)),
];
const values = fc.anything({ values: leaves, key: fc.string().filter((key) => key !== "__proto__") });

test("our codec and the SDK's read each other", () => {
  fc.assert(
    fc.property(values, (value) => {
      expect(sdk.decode(encode(value))).toEqual(value);
      expect(decode(sdk.encode(value))).toEqual(value);
    }),
    { seed: 1, numRuns: 500 },
  );
});

test("awkward values come back from the engine unchanged", async () => {
  const value = {
    ...JSON.parse('{"__proto__": {"admin": true}}'),
    mark: "\ufeffstarts with a byte-order mark",
    bytes: new Uint8Array([0, 255]),
    before1970: new Date(-1500),
    large: 2 ** 53 - 1,
    long: "é".repeat(70_000),
  };
  const [back] = await openPool().query("RETURN $value", { value });
  expect(back).toEqual(value);
  expect(back.admin).toBeUndefined();
});
