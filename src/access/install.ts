import { escapeIdent } from "surrealdb";
import { ConfigError } from "../errors.ts";
import { applyMigrations, newerFormat } from "../schema/apply.ts";
import { readLedger } from "../schema/ledger.ts";
import { BUILT_IN_PERMISSIONS, BUILT_IN_ROLES } from "./built-in.ts";
import type { AccessTables } from "./tables.ts";

function builtIns({ Role, Permission, RolePermission }: AccessTables): string[] {
  const grants = Object.entries(BUILT_IN_ROLES).flatMap(([role, permissions]) =>
    permissions.map(
      (permission) =>
        `{ id: ['${role}', '${permission}'], in: ${Role.id(role)}, out: ${Permission.id(permission)} }`,
    ),
  );
  return [
    ...BUILT_IN_PERMISSIONS.map((permission) => `UPSERT ${Permission.id(permission)}`),
    ...Object.keys(BUILT_IN_ROLES).map((role) => `UPSERT ${Role.id(role)}`),
    `INSERT RELATION INTO ${escapeIdent(RolePermission.table)} [${grants.join(", ")}]`,
  ];
}

/** Creates the tables and the built-in roles, once for a database. Afterwards it only reads. */
export async function install(tables: AccessTables): Promise<void> {
  const { db, prefix, Operators, Tenant, User, Role, Permission, Token } = tables;
  const { TenantMember, TenantRole, MemberRole, RolePermission } = tables;
  const ledger = `${prefix}migration`;
  // The edges are typed by their ends, so the step's name records which tables those are.
  const name = `0001_users_in_${User.table}_and_tenants_in_${Tenant.table}`;
  const [first, later] = await readLedger(db, ledger);
  if (later) throw newerFormat("The access tables were", later.name);
  if (first && first.name !== name) {
    throw new ConfigError(
      `Access was set up with ${first.name.slice(5).replace(/_in_/g, " in ").replace("_and_", " and ")}, not in ${User.table} and ${Tenant.table}. ` +
        "Set SURREAL_COMMANDS_ACCESS_USER_TABLE and SURREAL_COMMANDS_ACCESS_TENANT_TABLE to match, or use another prefix.",
    );
  }
  if (first) return;
  const dialect = await db.dialect();
  const models = [
    Operators,
    User,
    Role,
    Permission,
    TenantMember,
    TenantRole,
    MemberRole,
    RolePermission,
    Token,
  ];
  const definitions = models.filter(tables.owns).flatMap((model) => model.createStatements(dialect));
  const up = [...definitions, ...builtIns(tables)].map((text) => text.replace(/;\s*$/, "")).join(";\n");
  await applyMigrations(db, [{ name, up }], ledger);
}
