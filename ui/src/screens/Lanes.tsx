import type { VNode } from "preact";
import type { BundleSpan, Cell, Lane, Timeline } from "../backend/types";
import { Icon } from "../parts/Icon";
import { STATES, Status } from "../parts/Status";
import { Text } from "../parts/Text";
import { sameSubject, useWorkspace } from "../shell/context";
import { clock, count, number } from "../text/format";
import { visible } from "../text/visible";

/** A span has room for its words once it takes up this share of the axis. */
const ROOM_FOR_WORDS = 1 / 6;

/** A lane of records per module or path over time, with faults in place, and the bundles' witnesses beneath. */
export function Lanes({ timeline, source }: { timeline: Timeline; source: number }): VNode {
  const { go } = useWorkspace();
  const columns = timeline.edges.length - 1;
  const tallest = Math.max(...timeline.lanes.flatMap((lane) => lane.cells.map((cell) => cell.totals.records)));
  return (
    <figure class="lanes" style={{ "--columns": columns }}>
      {timeline.lanes.map((lane) => (
        <div key={lane.name} class="lane">
          <button
            type="button"
            class="link lane-name"
            title={`List the ${count(lane.records, "record")} of ${visible(lane.name)}`}
            onClick={() => go({ screen: "records", filter: { source, lane: lane.name } })}
          >
            <Text value={lane.name} />
          </button>
          <div class="track">
            {lane.cells.map((cell) => (
              <Column key={cell.column} {...{ cell, lane, source, tallest }} edges={timeline.edges} />
            ))}
          </div>
        </div>
      ))}
      <div class="lane axis" aria-hidden="true">
        <span class="lane-name">UTC</span>
        <div class="track">
          {timeline.ticks.map((tick) => (
            <span key={tick.column} style={{ left: `${(100 * tick.column) / columns}%` }}>
              {tick.label}
            </span>
          ))}
        </div>
      </div>
      {timeline.bundles.length > 0 &&
        (["verdict", "archive", "anchor"] as const).map((aspect) => (
          <div key={aspect} class="lane witness">
            <span class="lane-name">{ASPECTS[aspect]}</span>
            <div class="track">
              {timeline.bundles.map((span) => (
                <Witness key={span.start} span={span} aspect={aspect} columns={columns} />
              ))}
            </div>
          </div>
        ))}
      <figcaption class="row wrap muted">
        <span class="grow">
          Each bar is {timeline.step}; the tallest holds {count(tallest, "record")}.
          {timeline.undrawn > 0 && ` Not drawn: ${count(timeline.undrawn, "record")}; see Records.`}
        </span>
        <Status of="verified" />
        <Status of="incomplete" />
        <Status of="failed" />
      </figcaption>
    </figure>
  );
}

const ASPECTS = { verdict: "Bundle", archive: "DOI", anchor: "Anchor" };

type ColumnProps = { cell: Cell; lane: Lane; source: number; tallest: number; edges: string[] };

function Column({ cell, lane, source, tallest, edges }: ColumnProps): VNode {
  const { go, inspect, inspected } = useWorkspace();
  const { totals, fault } = cell;
  const [from = "", before = ""] = edges.slice(cell.column, cell.column + 2);
  const label =
    `${visible(lane.name)}, from ${clock(from)} UTC: ${count(totals.records, "record")}, ` +
    `${number(totals.failed)} failed, ${number(totals.incomplete)} incomplete`;
  const list = (): void =>
    go({ screen: "records", filter: { source, lane: lane.name, from, before, verdict: fault ? "failed" : undefined } });
  // Only faults are tab stops; the lane's name leads the keyboard to every other record.
  return (
    <button
      type="button"
      class={`column${fault ? " fault" : ""}`}
      style={{ gridColumn: cell.column + 1 }}
      tabIndex={fault ? 0 : -1}
      title={label}
      aria-label={label}
      aria-current={sameSubject(inspected, fault)}
      onClick={() => (fault && totals.failed === 1 ? inspect(fault) : list())}
    >
      <span class="bar" style={{ height: `${(100 * totals.records) / tallest}%` }}>
        {(["failed", "incomplete", "verified"] as const).map(
          (verdict) =>
            totals[verdict] > 0 && (
              <span key={verdict} class={STATES[verdict].tone} style={{ flexGrow: totals[verdict] }} />
            ),
        )}
      </span>
      {fault && <Icon name="bad" />}
    </button>
  );
}

function Witness({
  span,
  aspect,
  columns,
}: {
  span: BundleSpan;
  aspect: keyof typeof ASPECTS;
  columns: number;
}): VNode {
  const { inspect } = useWorkspace();
  const { verdict, subject, note } = span[aspect];
  const { tone, word } = STATES[verdict];
  const roomy = (span.end - span.start) / columns >= ROOM_FOR_WORDS;
  const label = `${ASPECTS[aspect]}: ${word}. ${visible(note)}${span.count > 1 ? ` (the gravest of ${span.count})` : ""}`;
  return (
    <button
      type="button"
      class={`span ${tone}${roomy ? " roomy" : ""}`}
      style={{ gridColumn: `${span.start + 1} / ${span.end + 1}` }}
      tabIndex={-1}
      title={label}
      aria-label={label}
      onClick={() => inspect(subject)}
    >
      {(roomy || verdict !== "verified") && <Icon name={tone} />}
      {roomy && (
        <span class="clip">
          <Text value={note} />
        </span>
      )}
    </button>
  );
}
