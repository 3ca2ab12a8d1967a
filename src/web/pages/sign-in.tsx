import type { VNode } from "preact";
import { createApi } from "../api.ts";
import { Brand } from "../components/brand.tsx";
import { Field, withValues } from "../components/field.tsx";
import { Notice } from "../components/page.tsx";
import { useAction } from "../use-action.ts";

interface SignInProps {
  /** Why the last token stopped working. */
  refusal: string | undefined;
  onToken(token: string): void;
}

export function SignIn({ refusal, onToken }: SignInProps): VNode {
  const action = useAction();
  const signIn = withValues((values) =>
    action.run(async () => {
      const token = values.token?.trim() ?? "";
      if (!/^[!-~]+$/.test(token))
        throw new Error("That is not a token: it has spaces or unusual characters.");
      await createApi(token, () => {})("GET /v1/me");
      onToken(token);
    }),
  );
  return (
    <main class="sign-in">
      <Brand />
      <form class="card stack" onSubmit={signIn}>
        <h1>Sign in</h1>
        <Notice error={action.error ?? refusal} />
        <Field label="Token" hint="It is kept until you close this tab.">
          {(tie) => (
            <input {...tie} name="token" type="password" autocomplete="current-password" required autofocus />
          )}
        </Field>
        <button type="submit" class="primary" aria-disabled={action.busy}>
          Sign in
        </button>
        <small>Whoever runs this queue can make you one:</small>
        <pre>{"surreal-commands token \\\n  create USER --tenant TENANT"}</pre>
      </form>
    </main>
  );
}
