import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { backend } from "../backend";
import type { LogEntry } from "../backend/types";
import { Copyable } from "../parts/Copyable";
import { Await } from "../parts/States";
import { type Column, Table } from "../parts/Table";
import { Text } from "../parts/Text";
import { useCaseAnswer } from "../shell/context";
import { clock, number } from "../text/format";

const ACTIONS: Record<string, string> = {
  new: "Created",
  add: "Evidence",
  trust: "Trusted",
  "trust-offered": "Trusted",
  distrust: "Distrusted",
  verify: "Verification",
  "verify-latest": "Verification",
  remember: "Chain heads",
  "take-heads": "Chain heads",
  "forget-heads": "Chain heads",
  note: "Note",
  export: "Export",
};

const COLUMNS: Column<LogEntry>[] = [
  { heading: "No.", width: "60px", class: "figure", cell: (entry) => number(entry.number) },
  { heading: "Time (UTC)", width: "160px", cell: (entry) => <span class="mono">{clock(entry.time)}</span> },
  { heading: "Step", width: "100px", cell: ({ action }) => <Text value={ACTIONS[action] ?? action} /> },
  { heading: "What was done", class: "whole", cell: (entry) => <Text value={entry.summary} /> },
  { heading: "Hash", width: "160px", class: "whole", cell: (entry) => <Copyable value={entry.hash} /> },
];

export function Log(): VNode {
  const [offset, setOffset] = useState(0);
  const answer = useCaseAnswer(backend.log, offset);
  return (
    <>
      <header class="row">
        <h2>Log</h2>
        <span class="muted">
          What was done to this case, newest first. Each hash covers all before it: keep the newest one elsewhere.
        </span>
      </header>
      <Await answer={answer}>{(page) => <Table label="Log" page={page} columns={COLUMNS} onTurn={setOffset} />}</Await>
    </>
  );
}
