import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { resolveDatabase } from "../../src/config/database.ts";
import { scratchFolder } from "../support/database.ts";

const CLEAN = "SURREAL_URL=ws://db:8000\nSURREAL_USER=zoë\nSURREAL_PASSWORD=a=b$c\nSURREAL_DATABASE=Shop\n";
const utf16 = (text) => Buffer.from(text, "utf16le");

function settingsFrom(content) {
  const folder = scratchFolder();
  writeFileSync(join(folder, ".env"), content);
  const cwd = vi.spyOn(process, "cwd").mockReturnValue(folder);
  onTestFinished(() => cwd.mockRestore());
  return resolveDatabase({});
}

test.each([
  ["nothing odd", CLEAN],
  ["a byte-order mark", `\ufeff${CLEAN}`],
  ["UTF-16 LE", utf16(`\ufeff${CLEAN}`)],
  ["UTF-16 BE", utf16(`\ufeff${CLEAN}`).swap16()],
  ["CRLF", CLEAN.replaceAll("\n", "\r\n")],
  ["CR", CLEAN.replaceAll("\n", "\r")],
  ["no last line break", CLEAN.trimEnd()],
  ["double quotes", CLEAN.replace(/=(.*)/g, '="$1"')],
  ["single quotes", CLEAN.replace(/=(.*)/g, "='$1'")],
  ["export", CLEAN.replace(/^S/gm, "export S")],
  ["comments", `# SURREAL_NAMESPACE=old\n\n${CLEAN.replaceAll("\n", " # why\n")}`],
  ["stray spaces", CLEAN.replace(/^(\w+)=(.*)/gm, "  $1 =\t$2  ")],
  ["a scheme in capitals", CLEAN.replace("ws://db", "WS://DB")],
  ["other programs' lines", `not a setting\nKEY="one\nSURREAL_NAMESPACE=two"\n${CLEAN}`],
])("a .env with %s gives the clean file's settings", (_, content) => {
  expect(settingsFrom(content)).toEqual({
    endpoint: { kind: "server", url: "ws://db:8000/rpc" },
    credentials: { user: "zoë", password: "a=b$c" },
    namespace: "test",
    database: "Shop",
  });
});

test.each([
  ["a legacy code page", Buffer.from(CLEAN, "latin1"), /\.env: it is neither UTF-8 nor UTF-16/],
  [
    "a line that UTF-16 was appended to",
    Buffer.concat([Buffer.from(CLEAN), utf16("A=1\n")]),
    /neither UTF-8/,
  ],
  [
    "UTF-16 and no mark",
    utf16("SURREAL_DATABASE=shop"),
    /nor UTF-16 with a byte-order mark. Save it as UTF-8/,
  ],
  ["no equals sign", CLEAN.replace("URL=", "URL "), /\.env, line 1: write it as SURREAL_URL=value/],
  ["a Windows command", `\nset ${CLEAN}`, /line 2: write it as SURREAL_URL=value/],
  ["a PowerShell command", `$env:${CLEAN}`, /line 1: write it as SURREAL_URL=value/],
  ["a name in small letters", CLEAN.replace("SURREAL_URL", "surreal_url"), /write it as SURREAL_URL=value/],
  ["an unclosed quote", CLEAN.replace("=Shop", '="Shop'), /line 4: .*SURREAL_DATABASE.*quote/],
  ["typographic quotes", CLEAN.replace("=Shop", "=“Shop”"), /line 4: .*SURREAL_DATABASE.*quote/],
  [
    "a value that begins with #",
    CLEAN.replace("a=b$c", "#hush"),
    /^(?!.*hush).*line 3: .*SURREAL_PASSWORD.*#/,
  ],
  ["a # after a quote within a value", CLEAN.replace("a=b$c", "hush'#1"), /line 3: .*SURREAL_PASSWORD.*#/],
  [
    "a # after a no-break space",
    CLEAN.replace(/SURREAL_PASS.*/, "\u00a0$&#1"),
    /line 3: .*SURREAL_PASSWORD.*#/,
  ],
  ["a # in a value that begins with =", CLEAN.replace("a=b$c", "='a#b'"), /line 3: .*SURREAL_PASSWORD.*#/],
  ["a # in the second of two lines", `${CLEAN}SURREAL_PASSWORD=a#b`, /line 5: .*SURREAL_PASSWORD.*#/],
  ["a # within a value", CLEAN.replace("a=b$c", "hush#1"), /^(?!.*hush).*line 3: .*SURREAL_PASSWORD.*#/],
])("a .env with %s is refused with the cause", (_, content, message) => {
  expect(() => settingsFrom(content)).toThrow(message);
});

test.each([
  ['"a#b" # why', "a#b"],
  ["'#a #b'", "#a #b"],
  ['"a"#why', "a"],
  [`"'a#"`, "'a#"],
])("the password %s is read whole", (written, password) => {
  expect(settingsFrom(CLEAN.replace("a=b$c", () => written)).credentials.password).toBe(password);
});
