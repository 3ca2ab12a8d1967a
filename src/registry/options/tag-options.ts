import { RecordId } from "surrealdb";
import { z } from "zod";
import { MAX_TAGS, type Tag, tagText } from "../tag.ts";

const MAX_LENGTH = 200;

export const tagSchema = z
  .custom<Tag>((tag) => typeof tag === "string" || tag instanceof RecordId, {
    error: "must be a string or a RecordId",
    abort: true,
  })
  .refine((tag) => tag !== "", "must not be empty")
  .refine((tag) => tagText(tag).length <= MAX_LENGTH, `must be at most ${MAX_LENGTH} characters`)
  .refine((tag) => !String(tag).includes("\0"), "must not contain a NUL character")
  .refine((tag) => !/\p{Surrogate}/u.test(String(tag)), "must not contain half of a surrogate pair");

export const tagsSchema = z.array(tagSchema).max(MAX_TAGS, `must hold at most ${MAX_TAGS} tags`);
