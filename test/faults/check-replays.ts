import { groupBy } from "./runs.ts";

const nodesOf = (nodes) =>
  nodes.flatMap((node) => [
    node,
    ...nodesOf([node.body ?? [], node.otherwise ?? [], ...(node.branches ?? [])].flat()),
  ]);

const repeatsIn = (items, keyOf) =>
  [...groupBy(items, keyOf)].flatMap(([key, { length }]) => (length > 1 ? key : []));

function* checkSteps(id, works, told) {
  if (new Set(works.map(({ chance }) => chance)).size > 1) yield `${id} had several values for a default`;
  for (const [step, tries] of groupBy(works, ({ attempt, node }) => `${node} in attempt ${attempt}`))
    if (new Set(tries.map(({ state }) => state)).size > 1)
      yield `${id} had seen different things before step ${step}`;
  for (const { node, claimed } of works)
    if (told.some((end) => end.node === node && end.claimed < claimed))
      yield `${id} ran step ${node} after it had ended`;
}

function* checkStored({ id, program, status, failures, stream }, { told, written, children, chunks }) {
  const nodes = nodesOf(JSON.parse(program));
  // Another attempt may come to the same place by another way.
  const keyOf = ({ node, state }) => (failures ? `${node} ${state}` : node);
  for (const node of repeatsIn([...written, ...children], keyOf)) yield `${id} did node ${node} twice`;
  const ended = nodes.filter((step) => told.some(({ node }) => node === step.id));
  const due = [...ended.flatMap(({ body }) => body), ...(status === "completed" ? JSON.parse(program) : [])];
  for (const { id: node, kind } of due.filter(({ kind }) => kind === "write" || kind === "submit"))
    if (![...written, ...children].some((made) => made.node === node))
      yield `${id} has lost the ${kind} of node ${node}`;
  const yields = nodes.flatMap(({ id, kind }) => (kind === "yield" ? id : []));
  const got = chunks.filter((chunk) => chunk.stream >= stream).sort((a, b) => a.position - b.position);
  if (status === "completed" && String(got.map(({ node }) => node)) !== String(yields))
    yield `${id} streamed [${got.map(({ node }) => node)}], not [${yields}]`;
}

/** Whatever befell their runs, random durable handlers saw one history, and did each thing once. */
export function* checkReplays({ events, rows, written = [], chunks = [], pruned }) {
  const by = (items, field) => {
    const groups = groupBy(items, (item) => item[field]);
    return (id) => groups.get(id) ?? [];
  };
  const [works, told, children] = [
    by(events("works"), "id"),
    by(events("told"), "id"),
    by(rows, "submitter"),
  ];
  const [writtenBy, chunksOf] = [by(written, "by"), by(chunks, "by")];
  for (const row of rows.filter(({ name }) => name === "program")) {
    const { id } = row;
    const stored = { told: told(id), written: writtenBy(id), children: children(id), chunks: chunksOf(id) };
    for (const text of [...checkSteps(id, works(id), told(id)), ...(pruned ? [] : checkStored(row, stored))])
      yield ["wrong replay", text];
  }
}
