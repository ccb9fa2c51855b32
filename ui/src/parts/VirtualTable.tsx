import type { VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Page, Subject } from "../backend/types";
import { sameSubject, useWorkspace } from "../shell/context";
import { number } from "../text/format";
import { clamp, placeOf, ROW_HEIGHT, rowAt, travel } from "./scrolling";
import type { Column } from "./Table";

const BLOCK = 100;
/** Rows are fetched a block before the one in view and a block after it. */
export const FETCHED = 3 * BLOCK;

type Props<Row> = {
  label: string;
  /** The rows at hand. Others are drawn blank until they come. */
  page: Page<Row>;
  columns: Column<Row>[];
  subject: (row: Row) => Subject;
  /** Asks for `FETCHED` rows from this one. */
  onReach: (offset: number) => void;
};

/** A list of any length, of which only the rows in view exist. It is one tab stop. */
export function VirtualTable<Row>({ label, page, columns, subject, onReach }: Props<Row>): VNode {
  const { inspected, inspect } = useWorkspace();
  const scrollerRef = useRef<HTMLDivElement>(null);
  const [height, setHeight] = useState(0);
  const [wanted, setWanted] = useState({ top: 0, active: 0 });
  const fit = clamp(Math.floor(height / ROW_HEIGHT) - 1, 1, BLOCK);
  const last = Math.max(0, page.total - fit);
  const top = clamp(Math.round(wanted.top), 0, last);
  const shown = Array.from({ length: Math.min(fit, page.total) }, (_, i) => top + i);
  const active = clamp(wanted.active, top, top + shown.length - 1);

  useLayoutEffect(() => {
    const observer = new ResizeObserver(() => setHeight(scrollerRef.current?.clientHeight ?? 0));
    if (scrollerRef.current) observer.observe(scrollerRef.current);
    return () => observer.disconnect();
  }, []);

  const offset = Math.max(0, Math.floor(top / BLOCK) - 1) * BLOCK;
  useLayoutEffect(() => onReach(offset), [onReach, offset]);

  // One pixel of the bar can stand for several rows, so the row leads and the bar follows, unless it was dragged.
  const placedRef = useRef(0);
  useLayoutEffect(() => {
    const element = scrollerRef.current;
    if (!element || rowAt(element.scrollTop, last) === top) return;
    element.scrollTop = placeOf(top, last);
    placedRef.current = element.scrollTop;
  }, [top, last, height]);
  const onScroll = (): void => {
    const scrolled = scrollerRef.current?.scrollTop ?? 0;
    if (scrolled === placedRef.current) return;
    placedRef.current = scrolled;
    setWanted((old) => ({ ...old, top: rowAt(scrolled, last) }));
  };
  const onWheel = (event: WheelEvent): void => {
    event.preventDefault();
    const rows = event.deltaY * ([1 / ROW_HEIGHT, 1, fit][event.deltaMode] ?? 1);
    setWanted((old) => ({ ...old, top: clamp(old.top + rows, 0, last) }));
  };

  const open = (index: number): void => {
    const row = page.rows[index - page.offset];
    setWanted({ top, active: index });
    if (row) inspect(subject(row));
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.key === "Enter") return open(active);
    const step = { ArrowDown: 1, ArrowUp: -1, PageDown: fit, PageUp: -fit, Home: -page.total, End: page.total }[
      event.key
    ];
    if (step === undefined) return;
    event.preventDefault();
    const next = clamp(active + step, 0, page.total - 1);
    setWanted({ top: clamp(top, next - fit + 1, next), active: next });
  };

  return (
    <div class="table virtual card">
      <div class="table-rows" ref={scrollerRef} onScroll={onScroll} onWheel={onWheel}>
        <div style={{ height: `${height + travel(last)}px` }}>
          <table
            role="grid"
            tabIndex={0}
            aria-label={label}
            aria-rowcount={page.total + 1}
            aria-activedescendant={`row-${active}`}
            style={{ "--row": `${ROW_HEIGHT}px` }}
            onKeyDown={onKeyDown}
          >
            <thead>
              <tr aria-rowindex={1}>
                {columns.map((column) => (
                  <th key={column.heading} scope="col" class={column.class} style={{ width: column.width }}>
                    {column.heading}
                  </th>
                ))}
              </tr>
            </thead>
            <tbody>
              {shown.map((index) => {
                const row = page.rows[index - page.offset];
                return (
                  <tr
                    key={index}
                    id={`row-${index}`}
                    class={`opens${index === active ? " active" : ""}${row ? "" : " coming"}`}
                    aria-rowindex={index + 2}
                    aria-current={row && sameSubject(inspected, subject(row))}
                    onClick={() => open(index)}
                  >
                    {columns.map((column) => (
                      <td key={column.heading} class={column.class}>
                        {row ? column.cell(row) : "…"}
                      </td>
                    ))}
                  </tr>
                );
              })}
            </tbody>
          </table>
        </div>
      </div>
      <div class="pager">{`${number(top + 1)}–${number(top + shown.length)} of ${number(page.total)}`}</div>
    </div>
  );
}
