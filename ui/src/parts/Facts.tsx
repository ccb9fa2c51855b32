import type { ComponentChildren, VNode } from "preact";

/** One line of a `<dl class="facts">`. It is left out when there is nothing to say. */
export function Fact({ name, children }: { name: ComponentChildren; children: ComponentChildren }): VNode | null {
  if (children === null || children === undefined || children === false || children === "") return null;
  return (
    <>
      <dt>{name}</dt>
      <dd>{children}</dd>
    </>
  );
}
