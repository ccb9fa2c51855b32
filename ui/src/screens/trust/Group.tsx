import type { ComponentChildren, VNode } from "preact";
import { useState } from "preact/hooks";
import { Icon } from "../../parts/Icon";
import { type Column, Table } from "../../parts/Table";
import { number } from "../../text/format";

const PAGE = 25;
/** A longer group starts folded. */
const FEW = 8;

type Props<Row> = { name: string; title: string; purpose: ComponentChildren; rows: Row[]; columns: Column<Row>[] };

/** One kind of thing on the Trust screen, left out when there is none. */
export function Group<Row>({ name, title, purpose, rows, columns }: Props<Row>): VNode | null {
  const [turned, setTurned] = useState(0);
  const [open] = useState(rows.length <= FEW);
  if (rows.length === 0) return null;
  const offset = turned < rows.length ? turned : 0;
  const page = { total: rows.length, offset, limit: PAGE, rows: rows.slice(offset, offset + PAGE) };
  return (
    <details class="cause card" data-group={name} open={open}>
      <summary class="row">
        <Icon name="next" />
        <h3>{title}</h3>
        <span class="tally">{number(rows.length)}</span>
        <span class="muted clip">{purpose}</span>
      </summary>
      <Table label={title} page={page} columns={columns} onTurn={setTurned} />
    </details>
  );
}
