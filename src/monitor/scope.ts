/** Whose work a read may see. Without a tenant it sees everyone's; `""` is the commands that have none. */
export interface Scope {
  tenant?: string;
}

export function isInScope({ tenant }: Scope, owned: { tenant?: string }): boolean {
  return tenant === undefined || tenant === (owned.tenant ?? "");
}
