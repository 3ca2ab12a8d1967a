import fc from "fast-check";
import { RecordId, Uuid } from "surrealdb";
import { expect, test } from "vitest";
import { resolveDatabase } from "../../src/config/database.ts";
import { duration } from "../../src/config/duration.ts";
import { durationVariable, numberVariable } from "../../src/config/environment.ts";
import { ConfigError, ValidationError } from "../../src/errors.ts";
import { idText, parseCommandId } from "../../src/queue/ids.ts";

const check = (...args) => fc.assert(fc.property(...args), { seed: 8, numRuns: 500 });

/** Text that is mostly made of a grammar's own pieces, and so gets deep into its parser. */
const soup = (...pieces) =>
  fc
    .array(
      fc.oneof(
        { weight: 8, arbitrary: fc.constantFrom(...pieces) },
        fc.string({ unit: "binary", maxLength: 2 }),
      ),
    )
    .map((parts) => parts.join(""));

/** What `parse` returns, or nothing if it throws the error that is meant for bad input. */
function orRefused(errorClass, parse) {
  try {
    return parse();
  } catch (error) {
    expect(error).toBeInstanceOf(errorClass);
  }
}

const UNITS = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000, w: 604_800_000 };
const gap = fc.constantFrom("", " ", "\t", "\u00a0");

test("a duration is the sum of its parts, whatever the spacing and letter case", () => {
  const part = fc.tuple(fc.nat(500), gap, fc.constantFrom(...Object.keys(UNITS)), gap);
  check(fc.array(part, { minLength: 1, maxLength: 4 }), gap, fc.boolean(), (parts, lead, shout) => {
    const text = lead + parts.flat().join("");
    const sum = parts.reduce((total, [amount, , unit]) => total + amount * UNITS[unit], 0);
    expect(durationVariable.parse(shout ? text.toUpperCase() : text)).toBe(sum);
  });
});

test("anything is a duration in range, or is refused", () => {
  const text = soup("1", "0", "999999", ".", ",", "-", "e", " ", ...Object.keys(UNITS));
  check(fc.oneof(text, fc.anything()), (value) => {
    const { success, data } = duration.safeParse(value);
    if (!success) return;
    expect(data >= 0 && data < 4e12).toBe(true);
    if (typeof value === "string") expect(value).toMatch(/^\s*\d[^-,e]*[a-z]\s*$/i);
  });
});

test.each(["1,5s", "1,000", "1 000", "-1", "Infinity", "5 minutes"])("%j is not misread", (text) => {
  expect(durationVariable.safeParse(text).success).toBe(false);
  if (text !== "-1") expect(numberVariable.safeParse(text).success).toBe(false);
});

test("every id that is shown can be read back", () => {
  const word = fc.oneof(
    fc.string({ unit: "grapheme", minLength: 1 }),
    soup("a", "1", "_", "e", "⟨", "⟩", "`", "\\", '"', ":", " "),
  );
  const scalar = fc.oneof(
    word.filter((key) => key !== "" && !key.includes("\0")),
    fc.maxSafeInteger(),
  );
  const key = fc.oneof(
    scalar,
    fc.uuid().map((text) => new Uuid(text)),
    fc.array(scalar, { maxLength: 3 }),
  );
  check(key, (value) => {
    const id = new RecordId("command", value);
    expect(parseCommandId(` ${idText(id)}\n`).id).toEqual(id.id);
  });
});

test("any text is an id in the command table, or is refused", () => {
  const key = soup(
    "command:",
    "user:",
    "a",
    "1",
    "[",
    "]",
    "{",
    "}",
    "⟨",
    "⟩",
    "`",
    '"',
    "..",
    ";",
    "rand()",
    "\\",
  );
  check(fc.constantFrom("command:", ""), key, (start, rest) => {
    const id = orRefused(ValidationError, () => parseCommandId(start + rest));
    if (id) expect([id instanceof RecordId, id.table.name]).toEqual([true, "command"]);
  });
});

test("any address is a WebSocket URL or a folder, or is refused without showing its password", () => {
  const scheme = fc.constantFrom(
    "ws://",
    "WSS://",
    "http://",
    "https:",
    "rocksdb://",
    "mem://",
    "constructor://",
    "",
  );
  const rest = soup(
    "db",
    "root:hush@",
    ":8000",
    ":99999",
    "/",
    "/rpc",
    "[::1]",
    "?",
    "#",
    "\\",
    " ",
    "%",
    "..",
  );
  check(scheme, rest, fc.constantFrom("SURREAL_URL", "SURREAL_ADDRESS"), (start, end, name) => {
    let endpoint;
    try {
      ({ endpoint } = resolveDatabase({}, { [name]: start + end }));
    } catch (error) {
      expect(error).toBeInstanceOf(ConfigError);
      expect(error.message).not.toContain("hush");
      return;
    }
    if (endpoint.kind === "store") return;
    expect(new URL(endpoint.url)).toMatchObject({
      protocol: expect.stringMatching(/^wss?:$/),
      password: "",
      pathname: expect.stringMatching(/\/rpc$/),
    });
    expect(resolveDatabase({ url: endpoint.url }, {}).endpoint).toEqual(endpoint);
  });
});
