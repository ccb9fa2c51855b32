import type { VNode } from "preact";
import type { Page } from "../backend/types";
import { number } from "../text/format";
import { Icon } from "./Icon";

export function Pager({ page, onTurn }: { page: Page<unknown>; onTurn: (offset: number) => void }): VNode {
  const { offset, limit, total } = page;
  const end = offset + page.rows.length;
  // A disabled button would drop the keyboard's focus on reaching either end.
  const turn = (label: string, icon: "previous" | "next", to: number, possible: boolean): VNode => (
    <button
      type="button"
      class="quiet"
      aria-label={label}
      aria-disabled={!possible}
      onClick={() => possible && onTurn(to)}
    >
      <Icon name={icon} />
    </button>
  );
  return (
    <div class="pager">
      <span role="status">{`${number(Math.min(offset + 1, end))}–${number(end)} of ${number(total)}`}</span>
      {turn("Previous page", "previous", Math.max(0, offset - limit), offset > 0)}
      {turn("Next page", "next", end, end < total)}
    </div>
  );
}
