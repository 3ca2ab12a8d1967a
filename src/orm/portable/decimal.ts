import { Decimal } from "surrealdb";

/** With 48 digits before the point, this holds every decimal that SurrealDB does. */
export const DECIMAL_SCALE = 28;
const LIMIT = 10n ** 76n;

/** A decimal as a whole number of its smallest units, or `undefined` if it has too many digits. */
export function unitsOf(value: unknown): bigint | undefined {
  const match = /^([+-]?\d+)(?:\.(\d+))?(?:e([+-]?\d{1,3}))?$/i.exec(String(value));
  if (!match) return undefined;
  const [, whole = "", fraction = "", exponent = "0"] = match;
  const digits = BigInt(whole + fraction);
  const shift = DECIMAL_SCALE + Number(exponent) - fraction.length;
  const factor = 10n ** BigInt(Math.abs(shift));
  if (shift < 0 && digits % factor !== 0n) return undefined;
  const units = shift < 0 ? digits / factor : digits * factor;
  return -LIMIT < units && units < LIMIT ? units : undefined;
}

export function decimalText(units: bigint): string {
  const digits = (units < 0n ? -units : units).toString().padStart(DECIMAL_SCALE + 1, "0");
  const fraction = digits.slice(-DECIMAL_SCALE).replace(/0+$/, "");
  return `${units < 0n ? "-" : ""}${digits.slice(0, -DECIMAL_SCALE)}${fraction && "."}${fraction}`;
}

export function addDecimals(a: unknown, b: unknown): Decimal | undefined {
  const [left, right] = [unitsOf(a), unitsOf(b)];
  return left === undefined || right === undefined ? undefined : new Decimal(decimalText(left + right));
}
