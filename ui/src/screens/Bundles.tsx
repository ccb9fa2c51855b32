import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { backend } from "../backend";
import type { BundleView } from "../backend/types";
import { useAnswer } from "../backend/useAnswer";
import { Await } from "../parts/States";
import { Status } from "../parts/Status";
import { type Column, Table } from "../parts/Table";
import { Text } from "../parts/Text";
import { clock, number, shortId } from "../text/format";

const COLUMNS: Column<BundleView>[] = [
  { heading: "Verdict", width: "116px", cell: (row) => <Status of={row.bundle.verdict} /> },
  { heading: "From (UTC)", width: "160px", cell: (row) => <span class="mono">{clock(row.bundle.from)}</span> },
  {
    heading: "Id",
    class: "optional",
    cell: (row) => (
      <span class="mono">
        <Text value={shortId(row.bundle.id)} />
      </span>
    ),
  },
  { heading: "Records", width: "80px", class: "figure", cell: (row) => number(row.bundle.records) },
  { heading: "DOI archive", width: "116px", cell: (row) => <Status of={row.bundle.archive} /> },
  { heading: "Anchor", width: "116px", cell: (row) => <Status of={row.bundle.anchor} /> },
  { heading: "Witness", cell: (row) => row.witness },
];

export function Bundles(): VNode {
  const [offset, setOffset] = useState(0);
  const answer = useAnswer(backend.bundles, offset);
  return (
    <>
      <header class="row">
        <h2>Bundles</h2>
        <span class="muted">The groups in which records were sealed, archived and anchored</span>
      </header>
      <Await answer={answer}>
        {(page) => (
          <Table label="Bundles" page={page} columns={COLUMNS} subject={(row) => row.subject} onTurn={setOffset} />
        )}
      </Await>
    </>
  );
}
