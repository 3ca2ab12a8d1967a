import { type Command, Option } from "commander";
import type { Access } from "../../access/access.ts";
import { OPERATORS } from "../../access/built-in.ts";
import type { TokenSummary } from "../../access/tokens.ts";
import { ConfigError } from "../../errors.ts";
import { durationFlag } from "../flag-values.ts";
import { print } from "../output.ts";
import { accessAction, addListCommand, reportRemoval } from "./access-action.ts";

interface CreateFlags {
  tenant?: string;
  operator?: boolean;
  expiresIn?: number;
}

async function create(
  access: Access,
  user: string,
  { tenant, operator, expiresIn }: CreateFlags,
): Promise<void> {
  if (tenant === undefined && !operator)
    throw new ConfigError(
      "Cannot create a token: give --tenant <id>, or --operator for one that reaches every tenant.",
    );
  // An operator who was given fewer roles keeps those.
  if (operator && !(await access.getMembership(user, OPERATORS))) {
    await access.addTenant(OPERATORS);
    await access.addMember(user, OPERATORS, ["admin"]);
  }
  print(await access.createToken(user, tenant ?? OPERATORS, { expiresIn }));
}

export function addTokenCommands(program: Command): void {
  const token = program.command("token").description("manage the HTTP API's tokens");

  accessAction(
    token
      .command("create <user>")
      .description("print a new token for a member; it cannot be shown again")
      .option("--tenant <id>", "the tenant that it reaches")
      .addOption(
        new Option("--operator", "reach every tenant; a new operator is an admin").conflicts("tenant"),
      )
      .option("--expires-in <duration>", "such as 30d (default: never)", durationFlag),
    create,
  );

  addListCommand<TokenSummary, { tenant?: string; member?: string }>(
    token
      .command("list")
      .description("list tokens, by their ids")
      .option("--tenant <id>", "only this tenant's")
      .option("--member <user>", "only this user's"),
    (access, { tenant, member }) => access.listTokens({ tenant, user: member }),
    {
      id: ({ id }) => id,
      user: ({ user }) => user,
      tenant: ({ tenant }) => tenant,
      created: ({ created }) => created.toISOString(),
      expires: ({ expiresAt }) => expiresAt?.toISOString() ?? "never",
    },
  );

  accessAction(
    token.command("remove <id>").description("revoke a token, given its id or the token itself"),
    async (access, id) =>
      reportRemoval(
        await access.revokeToken(id),
        "Revoked the token.",
        "There is no such token; `surreal-commands token list` shows their ids.",
      ),
  );
}
