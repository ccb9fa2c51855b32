import type { VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Span, Timeline } from "../../backend/types";
import { Icon, type IconName } from "../../parts/Icon";
import { clamp } from "../../parts/scrolling";
import { Text } from "../../parts/Text";
import { clock, instant } from "../../text/format";
import { nanoseconds, panned, timeAt, zoomed } from "../../text/time";
import { columnOf, nearest } from "./arrows";
import { Lanes, spanOf } from "./Lanes";

const HINT = "Wheel or + − to zoom, drag to choose a stretch, Shift with ← → to move, 0 for all.";
/** A press that moves no farther than this, in pixels, is a click. */
const SLIP = 5;

type Props = {
  timeline: Timeline;
  source: number;
  /** What was asked for, which the timeline may not show yet. None for the whole. */
  span: Span | null;
  onChange: (span: Span | null) => void;
};

/** Lanes that zoom and pan, by mouse and by keyboard. */
export function Zoom({ timeline, source, span, onChange }: Props): VNode {
  const { edges, whole } = timeline;
  const [drawn, asked] = [spanOf(edges), span ?? whole];
  const area = useRef<HTMLDivElement>(null);
  const [drag, setDrag] = useState<{ start: number; end: number } | null>(null);
  const [reading, setReading] = useState<string | null>(null);

  // A new picture has new buttons, so the focus is put back on the one that stands for the same time.
  const focusRef = useRef<{ track: number; time: string } | null>(null);
  const tracks = (): Element[] => [...(area.current?.querySelectorAll(".track") ?? [])];
  const remember = (): string => {
    const focused = document.activeElement;
    const track = tracks().findIndex((each) => each.contains(focused));
    const column = track < 0 ? null : columnOf(focused);
    const only = timeline.lanes[track]?.cells.find((cell) => cell.column === column)?.only;
    const time = only?.time ?? timeAt(column === null ? asked : spanOf(edges, column, column), 0.5);
    focusRef.current = track < 0 ? null : { track, time };
    return time;
  };
  useLayoutEffect(() => {
    const wanted = focusRef.current;
    focusRef.current = null;
    const column = edges.findLastIndex((edge) => wanted && nanoseconds(edge) <= nanoseconds(wanted.time));
    const button = wanted && nearest(area.current?.querySelectorAll(".track")[wanted.track], column);
    if (wanted) (button ?? area.current?.querySelector("figure"))?.focus();
    setReading(button?.getAttribute("aria-label") ?? null);
  }, [edges]);

  const zoom = (factor: number, anchor?: string): void => {
    const focused = remember();
    onChange(zoomed(asked, whole, factor, anchor ?? focused));
  };
  const change = (next: Span | null): void => {
    remember();
    onChange(next);
  };
  const pan = (share: number): void => change(panned(asked, whole, share));
  const onKeyDown = (event: KeyboardEvent): void => {
    const keys: Record<string, () => void> = {
      "+": () => zoom(1 / 3),
      "=": () => zoom(1 / 3),
      "-": () => zoom(3),
      "0": () => change(null),
      ...(event.shiftKey && { ArrowLeft: () => pan(-0.5), ArrowRight: () => pan(0.5) }),
    };
    const action = keys[event.key];
    if (!action || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    action();
  };

  const track = (): DOMRect => area.current?.querySelector(".axis .track")?.getBoundingClientRect() ?? new DOMRect();
  const timeUnder = (x: number): string => timeAt(drawn, clamp((x - track().left) / (track().width || 1), 0, 1));
  const onWheel = (event: WheelEvent): void => {
    event.preventDefault();
    const sideways = event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY);
    const turn = clamp(
      (sideways ? event.deltaX || event.deltaY : event.deltaY) * (event.deltaMode ? 30 : 1),
      -120,
      120,
    );
    if (sideways) pan(turn / 600);
    else zoom(2 ** (turn / 120), timeUnder(event.clientX));
  };
  const dragged = drag && Math.abs(drag.end - drag.start) > SLIP ? drag : null;
  const onPointerMove = (event: PointerEvent): void => {
    read(event);
    if (!drag) return;
    if (event.buttons === 0) return setDrag(null);
    // Once captured, the release is no click on a column.
    if (dragged) area.current?.setPointerCapture(event.pointerId);
    setDrag({ ...drag, end: clamp(event.clientX, track().left, track().right) });
  };
  const onPointerUp = (): void => {
    setDrag(null);
    if (!dragged) return;
    const { start, end } = dragged;
    change({ from: timeUnder(Math.min(start, end)), before: timeUnder(Math.max(start, end)) });
  };
  const read = (event: Event): void =>
    setReading((event.target as Element).closest("[data-column]")?.getAttribute("aria-label") ?? null);

  return (
    <section class="card zoom" aria-label="Lanes" onKeyDown={onKeyDown}>
      <header class="row">
        <span class="grow clip stretch" role="status">
          {clock(drawn.from)} to {instant(drawn.before)}
        </span>
        <Control id="earlier" label="Earlier" icon="previous" idle={!span} onClick={() => pan(-0.5)} />
        <Control id="later" label="Later" icon="next" idle={!span} onClick={() => pan(0.5)} />
        <Control id="zoom-out" label="Zoom out" icon="minus" idle={!span} onClick={() => zoom(3)} />
        <Control id="zoom-in" label="Zoom in" icon="plus" idle={false} onClick={() => zoom(1 / 3)} />
        <button type="button" id="zoom-whole" aria-disabled={span === null} onClick={() => change(null)}>
          All
        </button>
      </header>
      <div
        class="zoom-area"
        ref={area}
        onPointerDown={({ button, clientX }) =>
          button === 0 && clientX >= track().left && setDrag({ start: clientX, end: clientX })
        }
        onPointerLeave={() => setReading(null)}
        onFocusIn={read}
        {...{ onWheel, onPointerMove, onPointerUp }}
      >
        <Lanes timeline={timeline} source={source} within={span && drawn} onZoom={change} />
        {dragged && <Brush {...dragged} />}
      </div>
      <p class={`reading clip${reading ? "" : " muted"}`}>
        <Text value={reading ?? HINT} />
      </p>
    </section>
  );
}

type ControlProps = { id: string; label: string; icon: IconName; idle: boolean; onClick: () => void };

function Control({ id, label, icon, idle, onClick }: ControlProps): VNode {
  return (
    <button type="button" id={id} title={label} aria-label={label} aria-disabled={idle} onClick={onClick}>
      <Icon name={icon} />
    </button>
  );
}

/** The stretch being dragged over, between two distances from the window's left edge. */
function Brush({ start, end }: { start: number; end: number }): VNode {
  const brush = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    const origin = brush.current?.parentElement?.getBoundingClientRect().left ?? 0;
    brush.current?.style.setProperty("left", `${Math.min(start, end) - origin}px`);
  }, [start, end]);
  return <div class="brush" ref={brush} style={{ width: `${Math.abs(end - start)}px` }} />;
}
