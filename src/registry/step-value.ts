import type { Value } from "surrealdb";

type Method = (...args: never[]) => unknown;

/** What `ctx.step` gives back for a result of type `T`: what `toJSON` returns, or else the data without its methods. */
export type StepValue<T> = unknown extends T
  ? T
  : T extends Uint8Array | ArrayBuffer
    ? Uint8Array
    : T extends string | number | bigint | Date | Value | Error | ArrayBufferView
      ? T
      : T extends { toJSON(): infer Json }
        ? StepValue<Json>
        : T extends ReadonlyMap<infer Key, infer Item>
          ? Map<StepValue<Key>, StepValue<Item>>
          : T extends ReadonlySet<infer Item>
            ? Set<StepValue<Item>>
            : T extends readonly unknown[]
              ? { [At in keyof T]: StepValue<T[At]> }
              : T extends Method
                ? never
                : T extends object
                  ? { [Key in keyof T as T[Key] extends Method ? never : Key]: StepValue<T[Key]> }
                  : T;
