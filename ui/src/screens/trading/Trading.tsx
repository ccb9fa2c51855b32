import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { pictures } from "../../backend/pictures";
import type { OrderRow } from "../../backend/types";
import { useAnswer } from "../../backend/useAnswer";
import { AwaitReading, useShown, useSource } from "../../parts/Picture";
import { Empty } from "../../parts/States";
import { Status } from "../../parts/Status";
import { type Column, Table } from "../../parts/Table";
import { Text } from "../../parts/Text";
import { useWorkspace } from "../../shell/context";
import { count, number, shortId } from "../../text/format";
import { Life } from "./Life";

const COLUMNS: Column<OrderRow>[] = [
  { heading: "Verdict", width: "102px", cell: (row) => <Status of={row.verdict} /> },
  {
    heading: "Order",
    cell: (row) => (row.id ? <Text value={shortId(row.id, 24)} /> : <span class="muted">No id</span>),
  },
  { heading: "Symbol", width: "84px", class: "optional", cell: (row) => <Text value={row.symbol ?? ""} /> },
  { heading: "Last step", width: "116px", class: "optional", cell: (row) => row.outcome },
];

export function TradingScreen(): VNode {
  const [source, sourceControl] = useSource("vcp");
  const [text, setText] = useState("");
  return (
    <>
      <header class="row picture-header">
        <h2>Trading</h2>
        {sourceControl}
        <span class="grow" />
        <input
          id="order-text"
          aria-label="Order id or symbol"
          placeholder="Order id or symbol"
          value={text}
          onInput={(event) => setText(event.currentTarget.value)}
        />
      </header>
      <Desk key={source} source={source} text={text} />
    </>
  );
}

function Desk({ source, text }: { source: number; text: string }): VNode {
  const { go } = useWorkspace();
  const [turned, setTurned] = useState({ text, offset: 0 });
  const answer = useAnswer(pictures.orders, source, { text }, turned.text === text ? turned.offset : 0);
  const chosen = useShown();
  return (
    <AwaitReading answer={answer} what="event">
      {({ orders, other_events, other_failed }) => {
        const shown = chosen ?? orders.rows[0]?.subject ?? null;
        return (
          <>
            <div class="desk">
              {orders.total > 0 ? (
                <Table
                  label="Orders"
                  page={orders}
                  columns={COLUMNS}
                  subject={(row) => row.subject}
                  current={shown}
                  onOpen={(subject) => go({ screen: "trading", subject })}
                  onTurn={(offset) => setTurned({ text, offset })}
                />
              ) : text ? (
                <Empty title="No order matches">Type less of the id or the symbol.</Empty>
              ) : (
                <Empty title="No event belongs to an order">Records lists this source's events.</Empty>
              )}
              {shown && <Life key={shown.index} subject={shown} />}
            </div>
            <p class="row wrap muted small">
              Orders with a failed event come first. Not shown: {count(other_events, "event")} without an order.
              {other_failed > 0 && (
                <button
                  type="button"
                  class="link"
                  onClick={() => go({ screen: "records", filter: { source, verdict: "failed" } })}
                >
                  <Status of="failed" label={`${number(other_failed)} of those failed`} />
                </button>
              )}
            </p>
          </>
        );
      }}
    </AwaitReading>
  );
}
