import type { ComponentChildren, VNode } from "preact";
import type { Page, Subject } from "../backend/types";
import { sameSubject, useCase } from "../shell/context";
import { Pager } from "./Pager";

export type Column<Row> = { heading: string; width?: string; class?: string; cell: (row: Row) => ComponentChildren };

type Props<Row> = {
  label: string;
  page: Page<Row>;
  columns: Column<Row>[];
  onTurn: (offset: number) => void;
  /** What a row opens in the inspector. */
  subject?: (row: Row) => Subject;
  /** Opens it elsewhere instead, where `current` is on show. */
  onOpen?: (subject: Subject) => void;
  current?: Subject | null;
};

/** One page of rows. Rows that open something are one tab stop, with the arrow keys moving between them. */
export function Table<Row>({ label, page, columns, onTurn, subject, onOpen, current }: Props<Row>): VNode {
  const { inspected, inspect } = useCase();
  const opens = (row: Row, first: boolean): object => {
    if (!subject) return {};
    const open = (): void => (onOpen ?? inspect)(subject(row));
    return {
      class: "opens",
      tabIndex: first ? 0 : -1,
      "aria-current": sameSubject(current ?? inspected, subject(row)),
      onClick: open,
      onKeyDown: (event: KeyboardEvent) => (event.key === "Enter" ? open() : moveBetweenRows(event)),
    };
  };
  return (
    <div class="table card">
      <div class="table-rows" key={page.offset}>
        <table aria-label={label}>
          <thead>
            <tr>
              {columns.map((column) => (
                <th key={column.heading} scope="col" class={column.class} style={{ width: column.width }}>
                  {column.heading}
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {page.rows.map((row, i) => (
              <tr key={i} {...opens(row, i === 0)}>
                {columns.map((column) => (
                  <td key={column.heading} class={column.class}>
                    {column.cell(row)}
                  </td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      {page.total > page.limit && <Pager page={page} onTurn={onTurn} />}
    </div>
  );
}

function moveBetweenRows(event: KeyboardEvent): void {
  const row = event.currentTarget as HTMLElement;
  const targets: Record<string, Element | null | undefined> = {
    ArrowDown: row.nextElementSibling,
    ArrowUp: row.previousElementSibling,
    Home: row.parentElement?.firstElementChild,
    End: row.parentElement?.lastElementChild,
  };
  const target = targets[event.key];
  if (!(target instanceof HTMLElement)) return;
  event.preventDefault();
  target.focus();
}
