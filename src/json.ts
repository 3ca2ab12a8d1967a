function jsonValue(_: string, value: unknown): unknown {
  if (typeof value === "bigint") return value.toString();
  if (value instanceof Set || value instanceof Map) return [...value];
  if (value instanceof Error) return { ...value, name: value.name, message: value.message };
  if (ArrayBuffer.isView(value) && !(value instanceof Uint8Array)) return [...(value as Float64Array)];
  return value instanceof Uint8Array ? Buffer.from(value).toString("base64") : value;
}

/** JSON for any stored value. Large integers become strings, bytes base64, and a `Map` its entries. */
export function toJson(value: unknown, indent?: number): string {
  return JSON.stringify(value, jsonValue, indent) ?? "null";
}
