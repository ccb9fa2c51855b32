import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { backend } from "../backend";
import type { BundleView, Span } from "../backend/types";
import { useAnswer } from "../backend/useAnswer";
import { Await, Empty } from "../parts/States";
import { Status } from "../parts/Status";
import { type Column, Table } from "../parts/Table";
import { Text } from "../parts/Text";
import { useWorkspace } from "../shell/context";
import { clock, number } from "../text/format";
import { visible } from "../text/visible";
import { Zoom } from "./lanes/Zoom";

const COLUMNS: Column<BundleView>[] = [
  { heading: "Bundle", width: "100px", cell: ({ bundle }) => <Status of={bundle.verdict} /> },
  { heading: "From (UTC)", width: "148px", cell: ({ bundle }) => <span class="mono">{clock(bundle.from)}</span> },
  { heading: "Records", width: "76px", class: "figure optional", cell: ({ bundle }) => number(bundle.records) },
  { heading: "DOI archive", width: "100px", cell: ({ bundle }) => <Status of={bundle.archive} /> },
  {
    heading: "DOI",
    class: "optional",
    cell: ({ bundle }) => (
      <span class="mono" title={visible(bundle.doi ?? "")}>
        <Text value={bundle.doi ?? "none"} />
      </span>
    ),
  },
  { heading: "Anchor", width: "100px", cell: ({ bundle }) => <Status of={bundle.anchor} /> },
  {
    heading: "Block",
    width: "64px",
    class: "figure",
    cell: ({ bundle, witness }) => bundle.block_height ?? <span title={witness}>none</span>,
  },
  {
    heading: "Confirmations",
    width: "114px",
    class: "figure",
    cell: ({ bundle: { confirmations: seen, confirmations_required: required } }) =>
      seen === null ? "none" : seen < required ? <Status of="gap" label={`${seen} of ${required}`} /> : number(seen),
  },
];

export function Chains(): VNode {
  const { overview, place, go } = useWorkspace();
  const chosen = place.screen === "chains" ? place : undefined;
  const source = chosen?.source ?? 0;
  return (
    <>
      <header class="row">
        <h2>Chains</h2>
        <span class="muted grow clip">Records at the times that they claim, with breaks and gaps in place</span>
        {overview.sources.length > 1 && (
          <select
            id="chain-source"
            aria-label="Source"
            value={source}
            onChange={(event) => go({ screen: "chains", source: Number(event.currentTarget.value) })}
          >
            {overview.sources.map(({ id, protocol }, index) => (
              <option key={index} value={index}>
                {visible(id)}: {protocol}
              </option>
            ))}
          </select>
        )}
      </header>
      <Chain key={source} source={source} span={chosen?.span ?? null} />
    </>
  );
}

function Chain({ source, span }: { source: number; span: Span | null }): VNode {
  const { go } = useWorkspace();
  return (
    <Await answer={useAnswer(backend.timeline, source, span)}>
      {(timeline) =>
        timeline ? (
          <>
            <Zoom {...{ timeline, source, span }} onChange={(next) => go({ screen: "chains", source, span: next })} />
            {timeline.bundles.length > 0 && (
              <div class="bundle-list">
                <Bundles source={source} span={span} />
              </div>
            )}
          </>
        ) : (
          <Empty title="This source has no chain to draw">
            None of its records claims a time.
            <button type="button" onClick={() => go({ screen: "records", filter: { source } })}>
              List its records
            </button>
          </Empty>
        )
      }
    </Await>
  );
}

function Bundles({ source, span }: { source: number; span: Span | null }): VNode {
  // A page number belongs to its span.
  const [turned, setTurned] = useState({ span, offset: 0 });
  const answer = useAnswer(backend.bundles, source, span, turned.span === span ? turned.offset : 0);
  return (
    <Await answer={answer}>
      {(page) =>
        page.total > 0 && (
          <Table
            label="Bundles in this stretch"
            page={page}
            columns={COLUMNS}
            subject={(row) => row.subject}
            onTurn={(offset) => setTurned({ span, offset })}
          />
        )
      }
    </Await>
  );
}
