import { type Backend, field, model } from "../dist/orm.js";

export interface NewEvent {
  user: string;
  count: number;
  score: number;
  at: Date;
}

export function eventModel(backend: Backend, indexes: { fields: "count"[] }[] = []) {
  const shape = { user: field.string(), count: field.int(), score: field.float(), at: field.datetime() };
  return model("event", shape, { backend, indexes });
}

export function newEvents(length: number): NewEvent[] {
  return Array.from({ length }, (_, n) => ({
    user: `user${n % 1000}`,
    count: n,
    score: n / 7,
    at: new Date(1.7e12 + n * 1001),
  }));
}
