import { render, type VNode } from "preact";
import { useMemo, useState } from "preact/hooks";
import { createApi } from "./api.ts";
import { restoreTheme } from "./components/theme-button.tsx";
import { SignIn } from "./pages/sign-in.tsx";
import { Shell } from "./shell.tsx";
import { recall, remember } from "./storage.ts";

function App(): VNode {
  // The token lasts as long as the tab, and is never put in a cookie or a URL.
  const [token, setToken] = useState(() => recall("sessionStorage", "token"));
  const [refusal, setRefusal] = useState<string>();
  function changeToken(next?: string, reason?: string): void {
    remember("sessionStorage", "token", next);
    setToken(next);
    setRefusal(reason);
  }
  const api = useMemo(() => token && createApi(token, (detail) => changeToken(undefined, detail)), [token]);
  return api ? (
    <Shell api={api} onSignOut={() => changeToken()} />
  ) : (
    <SignIn refusal={refusal} onToken={changeToken} />
  );
}

restoreTheme();
render(<App />, document.body);
