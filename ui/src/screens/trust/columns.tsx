import type { VNode } from "preact";
import type { OfferedKey, RememberedHead, TrustEntry } from "../../backend/types";
import { Copyable } from "../../parts/Copyable";
import type { Column } from "../../parts/Table";
import { Text } from "../../parts/Text";
import { instant, sentence } from "../../text/format";
import { visible } from "../../text/visible";
import { validity } from "./roles";

export function entryColumns(onRemove: (entry: TrustEntry) => void): Column<TrustEntry>[] {
  return [
    {
      heading: "What",
      class: "whole",
      cell: (entry) => (
        <>
          <Lines main={entry.title} rest={[entry.kind, entry.detail, entry.source && `only for ${entry.source}`]} />
          {entry.problem && (
            <p class="flaw">
              <Text value={sentence(entry.problem)} />
            </p>
          )}
        </>
      ),
    },
    ...identity(),
    { heading: "Origin", class: "whole", cell: (entry) => <Origin {...entry} time={entry.added} /> },
    action((entry) => <Action word="Remove" of={entry.title} onClick={() => onRemove(entry)} />),
  ];
}

export function offeredColumns(onTrust: (key: OfferedKey) => void): Column<OfferedKey>[] {
  return [
    {
      heading: "Calls itself",
      class: "whole",
      cell: (key) => <Lines main={key.title} rest={[key.kind, key.source]} />,
    },
    ...identity(),
    { heading: "Found in", class: "whole", cell: (key) => <Text value={key.found_in} /> },
    action((key) => <Action word="Trust" of={key.title} onClick={() => onTrust(key)} />),
  ];
}

export function headColumns(onForget: (head: RememberedHead) => void): Column<RememberedHead>[] {
  return [
    { heading: "Source", class: "whole", cell: (head) => <Lines main={head.source} rest={[head.chain]} /> },
    {
      heading: "Head",
      width: "330px",
      class: "whole",
      cell: (head) =>
        head.hash.map((hash) => (
          <div key={hash}>
            <Copyable value={hash} />
          </div>
        )),
    },
    { heading: "Origin", class: "whole", cell: (head) => <Origin {...head} /> },
    action((head) => head.from_outside && <Action word="Forget" of={head.source} onClick={() => onForget(head)} />),
  ];
}

function identity(): Column<TrustEntry | OfferedKey>[] {
  return [
    { heading: "Fingerprint", width: "150px", class: "whole", cell: (row) => <Copyable value={row.fingerprint} /> },
    {
      heading: "Valid (UTC)",
      width: "180px",
      class: "optional",
      cell: (row) => validity(row) || <span class="muted">No dates</span>,
    },
  ];
}

function action<Row>(cell: Column<Row>["cell"]): Column<Row> {
  return { heading: "Action", width: "88px", class: "whole", cell };
}

function Action({ word, of, onClick }: { word: string; of: string; onClick: () => void }): VNode {
  return (
    <button type="button" class="link action" aria-label={`${word} ${visible(of)}`} onClick={onClick}>
      {word}…
    </button>
  );
}

function Origin({ origin, time }: { origin: string; time: string }): VNode {
  // The end of a path says most. A host or a sentence is shown whole.
  const parts = /^(\/|[a-z]:\\)/i.test(origin) ? origin.split(/(?=[/\\])/) : [];
  return (
    <>
      {parts.length > 3 ? <Copyable value={origin} shown={`…${parts.slice(-2).join("")}`} /> : <Text value={origin} />}
      <p class="muted">Added {instant(time)}</p>
    </>
  );
}

function Lines({ main, rest }: { main: string; rest: (string | null)[] }): VNode {
  return (
    <>
      <Text value={main} />
      <p class="muted">
        <Text value={rest.filter(Boolean).join(" · ")} />
      </p>
    </>
  );
}
