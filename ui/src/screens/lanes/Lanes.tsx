import type { VNode } from "preact";
import type { Span, Timeline } from "../../backend/types";
import { Icon } from "../../parts/Icon";
import { Status } from "../../parts/Status";
import { Text } from "../../parts/Text";
import { useWorkspace } from "../../shell/context";
import { count } from "../../text/format";
import { visible } from "../../text/visible";
import { moveByArrows } from "./arrows";
import { Axis } from "./Axis";
import { Column } from "./Column";
import { ASPECTS, Witness } from "./Witness";

/** With no column fuller than this, lone records are drawn one by one. */
const FEW = 3;

type Props = { timeline: Timeline; source: number; within?: Span | null; onZoom: (span: Span) => void };

/** A lane of records per module, path or actor over time, with faults in place, and the bundles' witnesses beneath. */
export function Lanes({ timeline, source, within, onZoom }: Props): VNode {
  const { go } = useWorkspace();
  const { edges, lanes, bundles } = timeline;
  const columns = edges.length - 1;
  const cells = lanes.flatMap((lane) => lane.cells);
  const tallest = Math.max(0, ...cells.map((cell) => cell.totals.records));
  const linked = tallest <= FEW;
  return (
    <figure
      class={linked ? "lanes linked" : "lanes"}
      style={{ "--columns": columns }}
      tabIndex={0}
      onKeyDown={moveByArrows}
    >
      {lanes.map(({ name, records, cells: held }) => (
        <div key={name} class="lane records-lane">
          <button
            type="button"
            class="link lane-name"
            title={`List the ${count(records, "record")} of ${visible(name)}`}
            onClick={() => go({ screen: "records", filter: { source, lane: name, ...within } })}
          >
            <span class="clip">
              <Text value={name} />
            </span>
          </button>
          <div class="track">
            {held.map((cell) => (
              <Column
                key={cell.column}
                lane={name}
                span={spanOf(edges, cell.column, cell.column)}
                {...{ cell, source, tallest, linked, onZoom }}
              />
            ))}
          </div>
        </div>
      ))}
      <Axis ticks={timeline.ticks} columns={columns} />
      {bundles.length > 0 &&
        (["verdict", "archive", "anchor"] as const).map((aspect) => (
          <div key={aspect} class="lane witness">
            <span class="lane-name">{ASPECTS[aspect]}</span>
            <div class="track">
              {bundles.map((span) => (
                <Witness key={span.start} span={span} aspect={aspect} columns={columns} />
              ))}
            </div>
          </div>
        ))}
      <figcaption class="row wrap muted">
        <span class="grow">
          {tallest === 0 && "No record claims a time in this stretch. Zoom out."}
          {tallest > 0 && linked && "Each dot is one record. "}
          {tallest > 1 && `Each bar is ${timeline.step}; the tallest holds ${count(tallest, "record")}.`}
          {timeline.undrawn > 0 && ` Not drawn: ${count(timeline.undrawn, "record")}; see Records.`}
        </span>
        <Status of="verified" />
        <Status of="incomplete" />
        <Status of="failed" />
        {cells.some((cell) => cell.breaks > 0) && (
          <span class="status bad">
            <Icon name="break" /> Broken link
          </span>
        )}
        {cells.some((cell) => cell.gaps > 0) && (
          <span class="status open">
            <Icon name="gap" /> Gap
          </span>
        )}
      </figcaption>
    </figure>
  );
}

/** From the start of one column to the end of another. */
export function spanOf(edges: string[], first = 0, last = edges.length - 2): Span {
  return { from: edges[first] ?? "", before: edges[last + 1] ?? "" };
}
