import { z } from "zod";
import { resolveDatabase } from "../config/database.ts";
import { describeDatabase } from "../config/describe-database.ts";
import { readEnvironment } from "../config/environment.ts";
import { parseOptions } from "../config/issues.ts";
import { DEFAULT_CONNECT_POLICY } from "../db/connection/connect.ts";
import type { Link } from "../db/connection/link.ts";
import { resend } from "../db/connection/resend.ts";
import type { Database } from "../db/database.ts";
import { openQueueLink } from "../queue/format/open.ts";
import { type QueueOptions, queueOptions, resolveMaxPayload } from "./options.ts";
import { Streams } from "./read/streams.ts";
import { Waiters } from "./read/waiters.ts";
import { Messenger } from "./steer/messages.ts";
import { Submitter } from "./submit/submitter.ts";
import { UnservedCheck } from "./submit/unserved.ts";

/** The connection and shared state behind a `Queue`. */
export class Client {
  readonly link: Link;
  /** The link, for requests that are safe to send twice: one that is cut off is sent again. */
  readonly db: Database;
  readonly maxPayloadBytes: number;
  readonly submitter: Submitter;
  readonly messenger: Messenger;
  readonly waiters: Waiters;
  readonly streams: Streams;
  readonly unserved: UnservedCheck;

  constructor(options: QueueOptions) {
    const given = parseOptions(z.strictObject(queueOptions), options, "Cannot create the queue");
    const env = readEnvironment();
    const database = resolveDatabase(given, env);
    const link = openQueueLink(database, DEFAULT_CONNECT_POLICY);
    this.link = link;
    this.db = {
      query: (query, variables) => resend(() => link.query(query, variables)),
      dialect: () => link.dialect(),
    };
    this.maxPayloadBytes = resolveMaxPayload(given, env);
    this.submitter = new Submitter(link);
    this.messenger = new Messenger(link, this.maxPayloadBytes);
    this.waiters = new Waiters(link);
    this.streams = new Streams(link, this.waiters);
    this.unserved = new UnservedCheck(link, describeDatabase(database));
  }

  async close(): Promise<void> {
    await Promise.all([this.submitter.flushed(), this.messenger.flushed()]);
    this.waiters.close();
    await this.link.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
