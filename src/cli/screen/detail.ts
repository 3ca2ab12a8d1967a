import { toJson } from "../../json.ts";
import type { CommandDetail } from "../../monitor/detail.ts";
import type { LogLine } from "../../monitor/logs.ts";
import type { TimelineStep } from "../../monitor/timeline.ts";
import type { WorkflowGraph } from "../../monitor/workflow.ts";
import type { AttemptError, CommandResult } from "../../registry/command-result.ts";
import { fullName } from "../../registry/registry.ts";
import { tagText } from "../../registry/tag.ts";
import { safeLine, safeText } from "../../terminal-text.ts";
import { clock, span } from "./figures.ts";
import { LEVEL_STYLES, paint, STATUS_STYLES, type Style } from "./paint.ts";

const LABEL = 10;

function linesOf(text: string, style?: Style): string[] {
  return safeText(text)
    .replaceAll("\t", "  ")
    .split("\n")
    .map((line) => paint(style, line));
}

function valueText(value: unknown): string {
  if (typeof value === "string") return value;
  if (value instanceof Date) return value.toISOString();
  const short = toJson(value);
  return short.length <= 68 ? short : toJson(value, 2);
}

/** A command's own fields, one label each. */
export function fieldLines(command: CommandResult, waiting?: string): string[] {
  const {
    commandId,
    status,
    attempts,
    tenant,
    priority,
    created,
    updated,
    args,
    context,
    progress,
    result,
    errorMessage,
  } = command;
  const fields = {
    id: commandId,
    command: fullName(command),
    status,
    waiting,
    error: errorMessage || undefined,
    attempts,
    tenant,
    tags: command.tags.map(tagText).join(", ") || undefined,
    priority: priority || undefined,
    created,
    updated,
    args,
    context,
    progress,
    result,
  };
  const styles: Record<string, Style> = { status: STATUS_STYLES[status], waiting: "yellow", error: "red" };
  return Object.entries(fields).flatMap(([label, value]) =>
    value === undefined
      ? []
      : linesOf(valueText(value), styles[label]).map(
          (line, index) => paint("dim", (index === 0 ? label : "").padEnd(LABEL)) + line,
        ),
  );
}

function attemptLines({ attempt, name, message, stack, at }: AttemptError): string[] {
  const frames = String(stack ?? "").replace(`${name}: ${message}\n`, "");
  return [
    ...linesOf(`#${attempt} ${valueText(at)} ${name}: ${message}`, "red"),
    ...(frames ? linesOf(frames, "dim") : []),
  ];
}

/** A log line's message and fields. */
export function logText({ message, fields }: LogLine): string {
  return safeLine(message) + (fields ? ` ${paint("dim", safeLine(toJson(fields)))}` : "");
}

const STEP_MARKS = {
  completed: ["✓", "green"],
  failed: ["✗", "red"],
  waiting: ["…", "yellow"],
} as const;

function stepLines(step: TimelineStep): string[] {
  const {
    name,
    kind,
    status,
    started,
    ended,
    until,
    errorMessage,
    refused = [],
    children,
    childCount,
  } = step;
  const [mark, style] = STEP_MARKS[status];
  const notes = [
    kind !== "step" && kind,
    started && ended && span(Math.max(ended.getTime() - started.getTime(), 1)),
    status === "waiting" && (until ? `waiting until ${valueText(until)}` : "waiting"),
    Boolean(step.pending) && `for ${step.pending} of ${childCount}`,
  ].filter(Boolean);
  const below = [
    ...(errorMessage ? linesOf(errorMessage, "red") : []),
    ...refused.flatMap((problem) => linesOf(`Refused a message: ${problem}`, "yellow")),
    ...children.map(
      (child) =>
        `${safeLine(fullName(child))} ${paint(STATUS_STYLES[child.status], safeLine(String(child.status)))} ${paint("dim", safeLine(child.commandId))}`,
    ),
    ...(childCount > children.length ? [paint("dim", `${childCount} in all`)] : []),
  ];
  const at = paint("dim", started ? clock(started) : "".padEnd(12));
  return [
    `${at} ${paint(style, mark)} ${safeLine(name)} ${paint("dim", notes.join(" "))}`,
    ...below.map((line) => `${"".padEnd(15)}${line}`),
  ];
}

/** The graph as a tree. A command with several parents is spelled out under the first. */
function treeLines({ nodes, edges, truncated }: WorkflowGraph, current: string): string[] {
  const lines: string[] = [];
  const drawn = new Set<string>();
  const draw = (id: string, lead: string, indent: string): void => {
    const node = nodes.find(({ commandId }) => commandId === id);
    if (!node) return;
    const name = paint(id === current ? "bold" : undefined, safeLine(fullName(node)));
    const again = drawn.has(id);
    const rest = again
      ? paint("dim", "(above)")
      : `${paint(STATUS_STYLES[node.status], safeLine(String(node.status)))} ${paint("dim", safeLine(id))}`;
    lines.push(`${lead}${name} ${rest}${id === current && !again ? " ◀" : ""}`);
    if (again) return;
    drawn.add(id);
    const branches = edges.filter(({ from }) => from === id);
    for (const [index, { to, kind }] of branches.entries()) {
      const last = index === branches.length - 1;
      draw(
        to,
        `${indent}${last ? "└" : "├"}${kind === "child" ? "┄" : "─"} `,
        indent + (last ? "   " : "│  "),
      );
    }
  };
  for (const { commandId } of nodes) if (!edges.some(({ to }) => to === commandId)) draw(commandId, "", "");
  return truncated ? [...lines, paint("dim", `Only the nearest ${nodes.length} are shown.`)] : lines;
}

/** All that is known of a command. Lines may be wider than the screen. */
export function detailLines({ command, waiting, steps, logs, workflow }: CommandDetail): string[] {
  const section = (title: string, lines: string[]): string[] =>
    lines.length > 0 ? ["", paint("bold", title), ...lines] : [];
  const logLine = (line: LogLine): string =>
    `${paint("dim", clock(line.at))} #${line.attempt} ${paint(LEVEL_STYLES[line.level], line.level.padEnd(5))} ${logText(line)}`;
  return [
    ...fieldLines(command, waiting?.message),
    ...section("Steps", steps.flatMap(stepLines)),
    ...section("Workflow", workflow.edges.length > 0 ? treeLines(workflow, command.commandId) : []),
    ...section("Failed attempts", Array.isArray(command.errors) ? command.errors.flatMap(attemptLines) : []),
    ...section("Log", logs.map(logLine)),
  ];
}
