import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { backend } from "../backend";
import type { DeliveryView, HeldFile, SourceView } from "../backend/types";
import { Copyable } from "../parts/Copyable";
import { Fact } from "../parts/Facts";
import { Icon } from "../parts/Icon";
import { Await, Empty } from "../parts/States";
import { Status } from "../parts/Status";
import { type Column, Table } from "../parts/Table";
import { Text } from "../parts/Text";
import { useCase, useCaseAnswer } from "../shell/context";
import { clock, instant, number, size } from "../text/format";
import { Online } from "./online/Online";

const DELIVERIES: Column<DeliveryView>[] = [
  { heading: "No.", width: "56px", class: "figure", cell: (delivery) => delivery.number },
  { heading: "Added (UTC)", width: "160px", cell: (delivery) => <span class="mono">{clock(delivery.added)}</span> },
  { heading: "From", class: "whole", cell: (delivery) => <Text value={delivery.origin} /> },
  { heading: "Files", width: "80px", class: "figure", cell: (delivery) => number(delivery.files) },
  { heading: "Size", width: "110px", class: "figure", cell: (delivery) => size(delivery.bytes) },
];

const FILES: Column<HeldFile>[] = [
  {
    heading: "File",
    class: "whole",
    cell: (file) => (
      <>
        <Text value={file.name} />
        {file.linked && (
          <p class="muted">
            Too large to copy in. Keep it at <Text value={file.origin} />
          </p>
        )}
      </>
    ),
  },
  { heading: "Delivery", width: "80px", class: "figure", cell: (file) => file.delivery },
  { heading: "Size", width: "110px", class: "figure", cell: (file) => size(file.bytes) },
  { heading: "SHA-256", width: "160px", class: "whole", cell: ({ sha256 }) => sha256 && <Copyable value={sha256} /> },
];

export function Sources(): VNode {
  const { openCase, addEvidence } = useCase();
  return (
    <>
      <header class="row">
        <h2>Sources</h2>
        <span class="muted grow">Each producer’s evidence, how it was read, and where it came from</span>
        <button type="button" onClick={addEvidence}>
          <Icon name="plus" /> Add evidence…
        </button>
      </header>
      <Online />
      {openCase.overview && (
        <p class="muted">
          A reading is the way of computing that the evidence fits, where its specification allows several. A chain head
          is a chain’s newest value: the case remembers it, and holds later evidence to that history.
        </p>
      )}
      {openCase.overview?.sources.map((source, index) => (
        <SourceFacts key={index} source={source} />
      ))}
      <Await answer={useCaseAnswer(backend.deliveries)}>
        {(deliveries) =>
          deliveries.length > 0 ? (
            <Holdings deliveries={deliveries} />
          ) : (
            <Empty title="This case holds no evidence yet">Add some, or drop it on this window.</Empty>
          )
        }
      </Await>
    </>
  );
}

function Holdings({ deliveries }: { deliveries: DeliveryView[] }): VNode {
  const [offset, setOffset] = useState(0);
  const files = useCaseAnswer(backend.heldFiles, offset);
  const all = { total: deliveries.length, offset: 0, limit: deliveries.length, rows: deliveries };
  return (
    <>
      <h2>Deliveries</h2>
      <Table label="Deliveries" page={all} columns={DELIVERIES} onTurn={() => undefined} />
      <h2>Files</h2>
      <Await answer={files}>{(page) => <Table label="Files" page={page} columns={FILES} onTurn={setOffset} />}</Await>
    </>
  );
}

function SourceFacts({ source }: { source: SourceView }): VNode {
  const readings = Object.entries(source.readings).map(([point, reading]) => `${point} = ${reading}`);
  return (
    <section class="card source">
      <header class="row">
        <h3>
          <Text value={source.id} />
        </h3>
        <span class="muted">{source.protocol}</span>
        <Status of={source.verdict} pill />
      </header>
      <dl class="facts">
        <Fact name="Records">{number(source.totals.records)}</Fact>
        <Fact name="Claimed times">
          {source.from && source.to && `${instant(source.from)} to ${instant(source.to)}`}
        </Fact>
        <Fact name="Readings">
          {readings.length > 0 && (
            <div class="row wrap readings">
              {readings.map((reading) => (
                <span key={reading} class="mono">
                  <Text value={reading} />
                </span>
              ))}
            </div>
          )}
        </Fact>
        <Fact name="Chain head">
          {source.heads.length > 0 && (
            <>
              {source.heads.map((head, place) => (
                <div key={place} class="row wrap">
                  <Text value={head.chain} />
                  {head.hash.map((hash) => (
                    <Copyable key={hash} value={hash} />
                  ))}
                </div>
              ))}
            </>
          )}
        </Fact>
      </dl>
    </section>
  );
}
