import type { VNode } from "preact";
import type { Cell, Span } from "../../backend/types";
import { Icon } from "../../parts/Icon";
import { STATES } from "../../parts/Status";
import { sameSubject, useWorkspace } from "../../shell/context";
import { count, instant } from "../../text/format";
import { canZoomIn } from "../../text/time";
import { visible } from "../../text/visible";
import { Bar, totalsInWords } from "./Bar";

type Props = {
  cell: Cell;
  lane: string;
  source: number;
  span: Span;
  tallest: number;
  /** Whether a lone record is drawn as a link of its chain, rather than as a bar. */
  linked: boolean;
  onZoom: (span: Span) => void;
};

/** What one lane holds in one stretch of time. It opens the record that it singles out, or else looks closer. */
export function Column({ cell, lane, source, span, tallest, linked, onZoom }: Props): VNode {
  const { go, inspect, inspected } = useWorkspace();
  const { totals, only, breaks, gaps } = cell;
  const mark = breaks > 0 ? "break" : cell.fault ? "fault" : gaps > 0 ? "gap" : null;
  const marked = mark && { break: cell.broken, fault: cell.fault, gap: cell.gap }[mark];
  const single = only?.subject ?? (totals.failed <= 1 && breaks + gaps <= 1 ? marked : null);
  const verdict = totals.failed > 0 ? "failed" : totals.incomplete > 0 ? "incomplete" : "verified";
  const label = [
    only
      ? `${visible(lane)}, ${instant(only.time ?? span.from)}: ${visible(only.kind)} ${visible(only.id)}, ${verdict}`
      : `${visible(lane)}, from ${instant(span.from)}: ${totalsInWords(totals)}`,
    ...(breaks > 0 ? [`${count(breaks, "break")} in the chain`] : []),
    ...(gaps > 0 ? [`${count(gaps, "gap")} in the chain`] : []),
  ].join("; ");
  const open = (): void => {
    if (single) inspect(single);
    else if (canZoomIn(span)) onZoom(span);
    else go({ screen: "records", filter: { source, lane, ...span } });
  };
  // Only marks are tab stops; the arrow keys reach the rest.
  return (
    <button
      type="button"
      class={mark ? `column marked ${mark}` : "column"}
      style={{ gridColumn: cell.column + 1 }}
      data-column={cell.column}
      tabIndex={mark ? 0 : -1}
      title={label}
      aria-label={label}
      aria-current={sameSubject(inspected, single)}
      onClick={open}
    >
      {only && linked ? <span class={`item ${STATES[verdict].tone}`} /> : <Bar totals={totals} tallest={tallest} />}
      {mark && <Icon name={mark === "fault" ? "bad" : mark} />}
    </button>
  );
}
