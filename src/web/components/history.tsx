import type { VNode } from "preact";
import type { Command, Detail } from "../api.ts";
import { formatClock } from "../format.ts";
import { Card } from "./page.tsx";
import { Block, Time } from "./values.tsx";

export function Attempts({ command }: { command: Command }): VNode {
  const { errors, status, attempts, started, updated } = command;
  const latest = status === "running" || status === "completed";
  const at = status === "running" ? started : updated;
  return (
    <Card title="Attempts">
      {errors.map((error, index) => (
        <div key={index} class="stack attempt" data-tone="failed">
          <p>
            <b>Attempt {error.attempt}</b>{" "}
            <small>
              failed <Time at={error.at} />
            </small>
          </p>
          <p>
            {error.name}: {error.message}
          </p>
          {error.stack && (
            <details>
              <summary>Stack</summary>
              <Block>{error.stack}</Block>
            </details>
          )}
        </div>
      ))}
      {latest && (
        <p class="attempt" data-tone={status}>
          <b>Attempt {attempts}</b>{" "}
          <small>
            {status === "running" ? "started" : status} {at && <Time at={at} />}
          </small>
        </p>
      )}
      {!latest && errors.length === 0 && <p class="muted">None has finished.</p>}
    </Card>
  );
}

const LEVEL_TONES: Record<string, string> = {
  info: "running",
  warn: "new",
  error: "failed",
  fatal: "failed",
};

export function Logs({ logs }: Pick<Detail, "logs">): VNode {
  return (
    <Card title="Logs">
      {logs.length === 0 ? (
        <p class="muted">Its handler has logged nothing.</p>
      ) : (
        <Block>
          {logs.map(({ at, level, message, fields, attempt }, index) => (
            <span key={index}>
              {attempt !== (logs[index - 1]?.attempt ?? 1) && <b>{`Attempt ${attempt}\n`}</b>}
              <span class="muted">{formatClock(at)}</span>{" "}
              <span class="level" data-tone={LEVEL_TONES[level] ?? ""}>
                {level.padEnd(5)}
              </span>{" "}
              {message}
              {fields && <span class="muted"> {JSON.stringify(fields)}</span>}
              {"\n"}
            </span>
          ))}
        </Block>
      )}
    </Card>
  );
}
