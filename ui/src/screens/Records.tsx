import type { VNode } from "preact";
import { useCallback, useState } from "preact/hooks";
import { backend } from "../backend";
import type { Overview, Page, RecordFilter, RecordView } from "../backend/types";
import { useAnswer } from "../backend/useAnswer";
import { Choice } from "../parts/Choice";
import { ExportTable } from "../parts/ExportTable";
import { Icon } from "../parts/Icon";
import { Await, Empty } from "../parts/States";
import { STATES, Status } from "../parts/Status";
import type { Column } from "../parts/Table";
import { Text } from "../parts/Text";
import { FETCHED, VirtualTable } from "../parts/VirtualTable";
import { useWorkspace } from "../shell/context";
import { clock, count, instant, shortId } from "../text/format";
import { visible } from "../text/visible";

const EVERYTHING: RecordFilter = {};

const COLUMNS: Column<RecordView>[] = [
  { heading: "Verdict", width: "108px", cell: (row) => <Status of={row.verdict} /> },
  {
    heading: "Id",
    width: "180px",
    cell: (row) => (
      <span class="mono" title={visible(row.id)}>
        <Text value={shortId(row.id)} />
      </span>
    ),
  },
  { heading: "Kind", cell: (row) => <Text value={row.kind} /> },
  { heading: "Lane", class: "optional", cell: (row) => <Text value={row.lane} /> },
  {
    heading: "Claimed time (UTC)",
    width: "228px",
    cell: (row) => <span class="mono">{clock(row.time ?? "none")}</span>,
  },
];

export function Records(): VNode {
  const { overview, place, go } = useWorkspace();
  const filter = (place.screen === "records" && place.filter) || EVERYTHING;
  // A place in the list belongs to its filter: a new filter starts at the top.
  const asked = JSON.stringify(filter);
  const [reached, setReached] = useState({ asked, offset: 0 });
  const answer = useAnswer(listed, filter, reached.asked === asked ? reached.offset : 0);
  const { total, answered = asked } = answer.value ?? {};
  const onReach = useCallback((offset: number) => setReached({ asked: answered, offset }), [answered]);
  const narrow = (change: RecordFilter): void => go({ screen: "records", filter: { ...filter, ...change } });
  const sources = overview.sources.filter((_, index) => filter.source === undefined || index === filter.source);
  const lanes = new Set([...sources.flatMap((each) => each.lanes), ...(filter.lane ? [filter.lane] : [])]);
  return (
    <>
      <header class="row">
        <h2>Records</h2>
        <span class="muted grow" role="status">
          {total !== undefined && `${count(total, "record")}${answered === "{}" ? "" : " in this filter"}`}
        </span>
        <ExportTable rows={{ of: "records", filter }} total={answered === asked ? (total ?? 0) : 0} />
      </header>
      <div class="row filters" role="search" aria-label="Records">
        <input
          id="record-text"
          class="grow"
          aria-label="Filter by id, kind, hash or text"
          placeholder="Filter by id, kind, hash or text"
          spellcheck={false}
          value={filter.text ?? ""}
          onInput={(event) => narrow({ text: event.currentTarget.value || undefined })}
        />
        {overview.sources.length > 1 && (
          <Choice
            id="record-source"
            name="source"
            value={filter.source}
            options={overview.sources.map((source, index) => [index, source.id])}
            onChange={(source) => narrow({ source, lane: undefined, bundle: undefined })}
          />
        )}
        <Choice
          id="record-lane"
          name="lane"
          value={filter.lane}
          options={[...lanes].map((lane) => [lane, lane])}
          onChange={(lane) => narrow({ lane })}
        />
        <Choice
          id="record-verdict"
          name="verdict"
          value={filter.verdict}
          options={(["failed", "incomplete", "verified"] as const).map((verdict) => [verdict, STATES[verdict].word])}
          onChange={(verdict) => narrow({ verdict })}
        />
      </div>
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
            <VirtualTable
              key={answered}
              label="Records"
              page={page}
              columns={columnsOf(overview)}
              subject={(row) => row.subject}
              onReach={onReach}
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

/** Rows with the filter that they answer, since the last answer stays on show until the next is here. */
async function listed(filter: RecordFilter, offset: number): Promise<Page<RecordView> & { answered: string }> {
  return { ...(await backend.records(filter, offset, FETCHED)), answered: JSON.stringify(filter) };
}

function columnsOf({ sources }: Overview): Column<RecordView>[] {
  if (sources.length < 2) return COLUMNS;
  const name = (row: RecordView): VNode => <Text value={sources[row.subject.source]?.id ?? ""} />;
  return COLUMNS.toSpliced(3, 0, { heading: "Source", class: "optional", cell: name });
}

function Narrowing({ label, onClear }: { label: string; onClear: () => void }): VNode {
  return (
    <button type="button" class="chip narrowing" title="Remove this filter" onClick={onClear}>
      {label} <Icon name="close" />
    </button>
  );
}
