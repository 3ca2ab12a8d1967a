import { parse } from "csv-parse/sync";
import { messageOf, ValidationError } from "../../errors.ts";
import { variantsOf } from "../../registry/validation/from-json.ts";
import type { JsonSchema } from "../../registry/validation/json-schema.ts";
import { readValue } from "./field-flags.ts";
import type { Item } from "./json-items.ts";

interface Row {
  cells: string[];
  line: number;
}

/** A field of the command's input. */
interface Field {
  name: string;
  variants: JsonSchema[];
  required: boolean;
}

/** What a CSV file holds, and what its reader should be told about the parts that are not arguments. */
export interface CsvItems {
  items: Item[];
  notes: string[];
}

const DELIMITERS = [",", ";", "\t", "|"];
/** How many rows may stand above the header. */
const MAX_TITLE_ROWS = 20;

/** `Item name`, `item_name` and `itemName` are one name. */
const loosely = (name: string): string =>
  name
    .normalize()
    .toLowerCase()
    .replace(/[\s_-]/g, "");

function fieldsOf(schema: JsonSchema): Field[] {
  const objects = variantsOf(schema, schema);
  const names = new Set(objects.flatMap(({ properties = {} }) => Object.keys(properties)));
  return [...names].map((name) => ({
    name,
    variants: objects.flatMap(({ properties }) => variantsOf(properties?.[name], schema)),
    required: objects.every(({ required }) => required?.includes(name)),
  }));
}

function findField(fields: readonly Field[], heading: string): Field | undefined {
  return (
    fields.find(({ name }) => name === heading) ??
    fields.find(({ name }) => loosely(name) === loosely(heading))
  );
}

/** The rows that hold something. A `sample` is the first few, read past any fault. Throws the line of a fault as `line`. */
function readRows(text: string, delimiter: string, sample = false): Row[] {
  const rows: Row[] = [];
  // The parser's own count takes a CRLF within a cell for two lines.
  let line = 1;
  try {
    parse(text, {
      delimiter,
      record_delimiter: ["\r\n", "\n", "\r"],
      trim: true,
      relax_quotes: true,
      relax_column_count: true,
      ...(sample && { to: MAX_TITLE_ROWS + 1, skip_records_with_error: true }),
      on_record(cells: string[]) {
        if (cells.some(Boolean)) rows.push({ cells, line });
        line += cells.join().split(/\r\n?|\n/).length;
        return cells;
      },
    });
  } catch (error) {
    throw Object.assign(error as Error, { line });
  }
  return rows;
}

/** The header is the first row that names the most fields; with no fields to go by, it is the first row. */
function findHeader(text: string, fields: readonly Field[]): { delimiter: string; line: number } | undefined {
  const candidates = DELIMITERS.flatMap((delimiter) =>
    readRows(text, delimiter, true)
      .slice(0, fields.length > 0 ? undefined : 1)
      .map(({ cells, line }) => ({
        delimiter,
        line,
        score:
          fields.length > 0
            ? new Set(cells.flatMap((cell) => findField(fields, cell) ?? [])).size
            : cells.length,
      })),
  );
  return candidates.filter(({ score }) => score > 0).sort((a, b) => b.score - a.score)[0];
}

/** Spreadsheets that part cells with semicolons write one and a half as 1,5, and a thousand as 1.000. */
function withDecimalPoint(text: string): string {
  if (/^[-+]?[1-9]\d{0,2}[.,]\d{3}$/.test(text))
    throw new ValidationError(
      "It may be thousands or a fraction. Drop the separator, or add a 0 to the fraction.",
    );
  return /^[-+]?\d+,\d+$/.test(text) ? text.replace(",", ".") : text;
}

function readCell(text: string, field: Field | undefined, delimiter: string): unknown {
  if (!field) return text || undefined;
  const { variants, required } = field;
  const isText = variants.some((variant) => variant.type === "string" && !variant["x-surreal"]);
  if (text === "") return required && isText ? "" : undefined;
  if (isText) return readValue(text, variants);
  const isNumeric = variants.some(
    (variant) =>
      variant.type === "number" || variant.type === "integer" || variant["x-surreal"] === "decimal",
  );
  return readValue(isNumeric && delimiter === ";" ? withDecimalPoint(text.trim()) : text.trim(), variants);
}

/** Reads each row of a CSV file as a command's arguments, with the types that its schema gives the columns. */
export function parseCsv(text: string, source: string, schema: JsonSchema): CsvItems {
  const refuse = (line: number, reason: string, cause?: unknown): never => {
    throw new ValidationError(`${source}, line ${line}: ${reason} Nothing was submitted.`, { cause });
  };
  const fields = fieldsOf(schema);
  // Excel's own note of the delimiter. Its line stays, so that the others keep their numbers.
  const body = text.replace(/^"?sep=."?$/im, (note, at) => (at === 0 ? "" : note));
  const { delimiter, line: headerLine } =
    findHeader(body, fields) ??
    refuse(
      1,
      `a CSV file needs a header that names its columns (${fields.map(({ name }) => name).join(", ")}).`,
    );

  let rows: Row[];
  try {
    rows = readRows(body, delimiter);
  } catch (cause) {
    return refuse(
      Object(cause).line,
      `this is not CSV (${messageOf(cause).replace(/ (at|on) line \d+/, "")}).`,
      cause,
    );
  }
  const start = rows.findIndex(({ line }) => line === headerLine);
  const header = rows[start] as Row;
  const columns = header.cells.map((heading) => {
    const field = findField(fields, heading);
    return { name: field?.name ?? heading, field };
  });
  const names = columns.map(({ name }) => name).filter(Boolean);
  const repeated = names.find((name, index) => names.indexOf(name) !== index);
  if (repeated) refuse(headerLine, `two columns are named ${repeated}.`);
  const width = columns.findLastIndex(({ name }) => name) + 1;

  const items = rows.slice(start + 1).map(({ cells, line }) => {
    if (cells.join() === header.cells.join()) refuse(line, "it repeats the header.");
    if (cells.length < width) refuse(line, `it has ${cells.length} of the header's ${width} cells.`);
    const entries = cells.flatMap((cell, index) => {
      const { name, field } = columns[index] ?? {};
      if (!name)
        return cell
          ? refuse(line, `cell ${index + 1} has no heading. Quote any text that holds the delimiter.`)
          : [];
      try {
        const value = readCell(cell, field, delimiter);
        return value === undefined ? [] : [[name, value]];
      } catch (cause) {
        return refuse(line, `cannot read the column ${name}. ${messageOf(cause)}`, cause);
      }
    });
    return { value: Object.fromEntries(entries), line };
  });

  const unknown = columns
    .filter(({ name, field }) => name && !field && fields.length > 0)
    .map(({ name }) => name);
  const notes = [
    start > 0 && `The header is on line ${headerLine}; what stands above it is left out.`,
    unknown.length > 0 &&
      `The command has no argument for these columns, which go as text: ${unknown.join(", ")}.`,
  ];
  return { items, notes: notes.filter((note) => note !== false) };
}
