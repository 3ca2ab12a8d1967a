import { createHash, createHmac, timingSafeEqual } from "node:crypto";

export interface Owner {
  user: string;
  password: string;
}

function same(left: string, right: string): boolean {
  const digest = (text: string): Buffer => createHash("sha256").update(text).digest();
  return timingSafeEqual(digest(left), digest(right));
}

/** Shaped as a JWT, which SDKs expect of a token. It lasts as long as the password does. */
function tokenOf(owner: Owner, secret: string): string {
  const body = [{ alg: "HS256", typ: "JWT" }, { ID: owner.user }]
    .map((part) => Buffer.from(JSON.stringify(part)).toString("base64url"))
    .join(".");
  return `${body}.${createHmac("sha256", `${secret}:${owner.password}`).update(body).digest("base64url")}`;
}

/** Checks the credentials that give full access. The embedded engine enforces no sign-in of its own. */
export interface OwnerCheck {
  /** The owner's token, if these are an owner's name and password. */
  signIn(user: unknown, password: unknown): string | undefined;
  accepts(token: unknown): boolean;
}

export function ownerCheck(owners: readonly Owner[], secret: string): OwnerCheck {
  return {
    signIn(user, password) {
      if (typeof password !== "string") return undefined;
      const owner = owners.find((owner) => owner.user === user && same(owner.password, password));
      return owner && tokenOf(owner, secret);
    },
    accepts: (token) =>
      typeof token === "string" && owners.some((owner) => same(tokenOf(owner, secret), token)),
  };
}
