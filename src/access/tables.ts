import { z } from "zod";
import { readEnvironment } from "../config/environment.ts";
import { parseOptions } from "../config/issues.ts";
import type { Database } from "../db/database.ts";
import { model, relation } from "../orm/define-model.ts";
import { field } from "../orm/fields.ts";
import { OPERATORS } from "./built-in.ts";

/** Where the access graph is stored. Each option falls back to the environment and `.env`. */
export interface AccessOptions {
  /** Begins the name of each table. Default `command_access_`. */
  prefix?: string;
  /** The application's own table of users, whose records are read and never written. */
  userTable?: string;
  /** The same, for tenants. */
  tenantTable?: string;
}

const identifier = z
  .string()
  .trim()
  .regex(/^[A-Za-z_]\w*$/, "must hold only letters, digits and underscores");
const prefix = identifier
  .refine((text) => text !== "command_", "must not be command_, which the queue's tables have")
  .optional();

const optionsSchema = z.strictObject({
  prefix,
  userTable: identifier.optional(),
  tenantTable: identifier.optional(),
});

const variablesSchema = z.object({
  SURREAL_COMMANDS_ACCESS_PREFIX: prefix,
  SURREAL_COMMANDS_ACCESS_USER_TABLE: identifier.optional(),
  SURREAL_COMMANDS_ACCESS_TENANT_TABLE: identifier.optional(),
});

function resolve(options: AccessOptions): AccessOptions & { prefix: string } {
  const given = parseOptions(optionsSchema, options, "Cannot set up access");
  const env = parseOptions(variablesSchema, readEnvironment(), "Cannot read the environment");
  return {
    prefix: given.prefix ?? env.SURREAL_COMMANDS_ACCESS_PREFIX ?? "command_access_",
    userTable: given.userTable ?? env.SURREAL_COMMANDS_ACCESS_USER_TABLE,
    tenantTable: given.tenantTable ?? env.SURREAL_COMMANDS_ACCESS_TENANT_TABLE,
  };
}

/** The models of the graph. An edge's key is the names along its path, so no edge can exist twice. */
export function defineTables(db: Database, options: AccessOptions) {
  const { prefix, userTable, tenantTable } = resolve(options);
  const on = { backend: db };
  // The operators are no tenant of the application's, so they never go in its table.
  const Operators = model(`${prefix}tenant`, {}, on);
  const Tenant = tenantTable ? model(tenantTable, {}, on) : Operators;
  const tenants = [...new Set([Tenant, Operators])];
  const User = model(userTable ?? `${prefix}user`, {}, on);
  const Role = model(`${prefix}role`, {}, on);
  const Permission = model(`${prefix}permission`, {}, on);
  const TenantMember = relation(`${prefix}tenant_member`, { in: User, out: tenants }, {}, on);
  const token = {
    hash: field.string(),
    user: field.string(),
    tenant: field.string(),
    created: field.datetime(),
    expires_at: field.optional(field.datetime()),
  };
  return {
    db,
    prefix,
    /** Whether a table is ours to write. */
    owns: ({ table }: { table: string }): boolean => table !== userTable && table !== tenantTable,
    /** The model that holds a tenant. */
    homeOf: (tenant: string) => (tenant === OPERATORS ? Operators : Tenant),
    Operators,
    Tenant,
    User,
    Role,
    Permission,
    /** Keyed by tenant and user. */
    TenantMember,
    /** Keyed by tenant and role. */
    TenantRole: relation(`${prefix}tenant_role`, { in: tenants, out: Role }, {}, on),
    /** Keyed by tenant, user and role. */
    MemberRole: relation(`${prefix}member_role`, { in: TenantMember, out: Role }, {}, on),
    /** Keyed by role and permission. */
    RolePermission: relation(`${prefix}role_permission`, { in: Role, out: Permission }, {}, on),
    /** Keyed by the start of the hash. */
    Token: model(`${prefix}token`, token, on),
  };
}

export type AccessTables = ReturnType<typeof defineTables>;
