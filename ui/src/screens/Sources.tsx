import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { backend } from "../backend";
import type { EvidenceFile, SourceView } from "../backend/types";
import { useAnswer } from "../backend/useAnswer";
import { Copyable } from "../parts/Copyable";
import { Fact } from "../parts/Facts";
import { Await } from "../parts/States";
import { Status } from "../parts/Status";
import { type Column, Table } from "../parts/Table";
import { Text } from "../parts/Text";
import { useWorkspace } from "../shell/context";
import { instant, number, size } from "../text/format";

const COLUMNS: Column<EvidenceFile>[] = [
  { heading: "File", class: "whole", cell: (file) => <Text value={file.name} /> },
  { heading: "Size", width: "110px", class: "figure", cell: (file) => size(file.bytes) },
  { heading: "SHA-256", width: "190px", class: "whole", cell: (file) => <Copyable value={file.sha256} /> },
];

export function Sources(): VNode {
  const { overview } = useWorkspace();
  const [offset, setOffset] = useState(0);
  const files = useAnswer(backend.files, offset);
  return (
    <>
      <header class="row">
        <h2>Sources</h2>
        <span class="muted">Each producer’s evidence, and how it was read</span>
      </header>
      {overview.sources.map((source, index) => (
        <SourceFacts key={index} source={source} />
      ))}
      <h2>Files</h2>
      <Await answer={files}>{(page) => <Table label="Files" page={page} columns={COLUMNS} onTurn={setOffset} />}</Await>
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
          {readings.length > 0 &&
            readings.map((reading) => (
              <div key={reading} class="mono">
                <Text value={reading} />
              </div>
            ))}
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
              <p class="muted">
                Record it under [[heads]] in policy.toml, to hold the next examination to this history.
              </p>
            </>
          )}
        </Fact>
      </dl>
    </section>
  );
}
