/** A type as SurrealQL declares it. `option<T>` is a union with `none`. */
export type FieldType =
  | { kind: "named"; name: string }
  | { kind: "literal"; value: string | number | bigint | boolean }
  /** A literal that TypeScript cannot spell, such as `1h`, with the name of its type. */
  | { kind: "constant"; name: string; text: string }
  | { kind: "union" | "intersection"; members: FieldType[] }
  | { kind: "array" | "set"; item: FieldType; length?: number }
  | { kind: "tuple"; items: FieldType[]; rest?: FieldType }
  /** `rest` is the type of any further field; without it there are none. */
  | { kind: "object"; properties: Property[]; rest?: FieldType }
  | { kind: "record" | "geometry" | "table" | "file"; names: string[] }
  /** A type that the generated file declares. */
  | { kind: "alias"; name: string };

/** A field of an object. It may be left out if its type allows `none`. */
export interface Property {
  name: string;
  type: FieldType;
  readonly?: boolean;
  /** Lines for its doc comment. */
  notes?: string[];
}

export const named = (name: string): FieldType => ({ kind: "named", name });

export function isNamed(type: FieldType, name: string): boolean {
  return type.kind === "named" && type.name === name;
}

export function membersOf(type: FieldType): FieldType[] {
  return type.kind === "union" ? type.members : [type];
}

/** A flat union, or its only member. */
export function unionOf(types: readonly FieldType[]): FieldType {
  const members = types.flatMap(membersOf);
  return members.length > 1 ? { kind: "union", members } : (members[0] ?? named("never"));
}

export function allowsNone(type: FieldType): boolean {
  return membersOf(type).some((member) => isNamed(member, "none") || isNamed(member, "any"));
}

export function optional(type: FieldType): FieldType {
  return allowsNone(type) ? type : unionOf([named("none"), type]);
}

export function withoutNone(type: FieldType): FieldType {
  return unionOf(membersOf(type).filter((member) => !isNamed(member, "none")));
}

/** Orders by code unit, so that output is the same in every locale. */
export function byName(a: { name: string }, b: { name: string }): number {
  return a.name < b.name ? -1 : Number(a.name > b.name);
}
