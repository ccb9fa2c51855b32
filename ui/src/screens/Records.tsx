import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { backend } from "../backend";
import type { RecordFilter, RecordView } from "../backend/types";
import { useAnswer } from "../backend/useAnswer";
import { Icon } from "../parts/Icon";
import { Await, Empty } from "../parts/States";
import { STATES, Status } from "../parts/Status";
import { type Column, Table } from "../parts/Table";
import { Text } from "../parts/Text";
import { useWorkspace } from "../shell/context";
import { clock, instant, shortId } from "../text/format";
import { visible } from "../text/visible";

const EVERYTHING: RecordFilter = {};

const COLUMNS: Column<RecordView>[] = [
  { heading: "Verdict", width: "116px", cell: (row) => <Status of={row.verdict} /> },
  {
    heading: "Id",
    cell: (row) => (
      <span class="mono" title={visible(row.id)}>
        <Text value={shortId(row.id)} />
      </span>
    ),
  },
  { heading: "Kind", cell: (row) => <Text value={row.kind} /> },
  { heading: "Lane", width: "120px", class: "optional", cell: (row) => <Text value={row.lane} /> },
  {
    heading: "Claimed time (UTC)",
    width: "204px",
    cell: (row) => <span class="mono">{clock(row.time ?? "none")}</span>,
  },
];

export function Records(): VNode {
  const { overview, place, go } = useWorkspace();
  const filter = (place.screen === "records" && place.filter) || EVERYTHING;
  // A page number belongs to its filter: a new filter starts at the top.
  const [turned, setTurned] = useState({ filter, offset: 0 });
  const answer = useAnswer(backend.records, filter, turned.filter === filter ? turned.offset : 0);
  const narrow = (change: RecordFilter): void => go({ screen: "records", filter: { ...filter, ...change } });
  const sources = overview.sources.filter((_, index) => filter.source === undefined || index === filter.source);
  const lanes = new Set([...sources.flatMap((source) => source.lanes), ...(filter.lane ? [filter.lane] : [])]);
  return (
    <>
      <header class="row wrap">
        <h2 class="grow">Records</h2>
        <input
          id="record-text"
          aria-label="Filter by id or kind"
          placeholder="Filter by id or kind"
          spellcheck={false}
          value={filter.text ?? ""}
          onInput={(event) => narrow({ text: event.currentTarget.value })}
        />
        {overview.sources.length > 1 && (
          <Choice
            name="source"
            value={filter.source}
            options={overview.sources.map((source, index) => [index, source.id])}
            onChange={(source) => narrow({ source, lane: undefined, bundle: undefined })}
          />
        )}
        <Choice
          name="lane"
          value={filter.lane}
          options={[...lanes].map((lane) => [lane, lane])}
          onChange={(lane) => narrow({ lane })}
        />
        <Choice
          name="verdict"
          value={filter.verdict}
          options={(["failed", "incomplete", "verified"] as const).map((verdict) => [verdict, STATES[verdict].word])}
          onChange={(verdict) => narrow({ verdict })}
        />
      </header>
      {filter.from && filter.before && (
        <Narrowing
          label={`From ${clock(filter.from)} until ${instant(filter.before)}`}
          onClear={() => narrow({ from: undefined, before: undefined })}
        />
      )}
      {filter.bundle !== undefined && <Narrowing label="Of one bundle" onClear={() => narrow({ bundle: undefined })} />}
      <Await answer={answer}>
        {(page) =>
          page.total > 0 ? (
            <Table
              label="Records"
              page={page}
              columns={COLUMNS}
              subject={(row) => row.subject}
              onTurn={(offset) => setTurned({ filter, offset })}
            />
          ) : overview.totals.records > 0 ? (
            <Empty title="No record matches">
              <button type="button" onClick={() => go({ screen: "records" })}>
                Clear the filters
              </button>
            </Empty>
          ) : (
            <Empty title="No record could be read">The Findings say what was wrong with the files.</Empty>
          )
        }
      </Await>
    </>
  );
}

type ChoiceProps<Value> = {
  name: string;
  value?: Value;
  options: [Value, string][];
  onChange: (value?: Value) => void;
};

function Choice<Value>({ name, value, options, onChange }: ChoiceProps<Value>): VNode {
  return (
    <select
      id={`record-${name}`}
      aria-label={`Filter by ${name}`}
      value={options.findIndex(([option]) => option === value)}
      onChange={(event) => onChange(options[Number(event.currentTarget.value)]?.[0])}
    >
      <option value={-1}>Any {name}</option>
      {options.map(([, label], i) => (
        <option key={i} value={i}>
          {visible(label)}
        </option>
      ))}
    </select>
  );
}

function Narrowing({ label, onClear }: { label: string; onClear: () => void }): VNode {
  return (
    <button type="button" class="chip narrowing" title="Remove this filter" onClick={onClear}>
      {label} <Icon name="close" />
    </button>
  );
}
