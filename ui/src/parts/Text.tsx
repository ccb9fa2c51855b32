import type { VNode } from "preact";
import { pieces } from "../text/visible";

/** Text that may come from the evidence. It can neither hide characters nor reorder what stands around it. */
export function Text({ value }: { value: string }): VNode {
  return (
    <bdi dir="ltr">
      {pieces(value).map((piece, i) =>
        piece.unseen ? (
          <span key={i} class="unseen" title="A character that would not be seen">
            {piece.text}
          </span>
        ) : (
          piece.text
        ),
      )}
    </bdi>
  );
}
