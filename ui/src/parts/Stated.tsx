import type { VNode } from "preact";
import { instant, isHash } from "../text/format";
import { Copyable } from "./Copyable";
import { Fact } from "./Facts";
import { Text } from "./Text";

/** Labels and values as a record states them. */
export function Stated({ facts }: { facts: [string, string][] }): VNode {
  return (
    <dl class="facts stated">
      {facts.map(([name, value], i) => (
        <Fact key={i} name={name}>
          {isHash(value) ? <Copyable value={value} /> : <Text value={instant(value)} />}
        </Fact>
      ))}
    </dl>
  );
}
