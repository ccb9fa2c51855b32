import { render } from "preact-render-to-string";
import { expect, test } from "vitest";
import type { Finding } from "../src/backend/types";
import { FindingText } from "../src/parts/FindingText";
import { Text } from "../src/parts/Text";
import { visible } from "../src/text/visible";

test("markup stays text", () => {
  expect(render(<Text value="<b>paid</b>" />)).toBe('<bdi dir="ltr">&lt;b>paid&lt;/b></bdi>');
});

test("characters that hide or reorder are shown by number", () => {
  expect(visible("pay\u202e001\u200b\n\u{e0041}\u3164")).toBe("pay⟨U+202E⟩001⟨U+200B⟩⟨U+000A⟩⟨U+E0041⟩⟨U+3164⟩");
  expect(render(<Text value={"a\u2066b"} />)).not.toContain("\u2066");
});

test("ordinary text in any script is left alone", () => {
  expect(visible("Zürich Αθήνα 東京 مصرف")).toBe("Zürich Αθήνα 東京 مصرف");
});

test("two hashes that differ only in the middle are shown whole", () => {
  const [expected, found] = ["1", "2"].map((digit) => `${"a".repeat(30)}${digit}${"a".repeat(33)}`);
  const finding = { message: "m", meaning: "m", action: "a", expected, found, changes: [] } as unknown as Finding;
  const html = render(<FindingText finding={finding} />);
  expect(html).toContain(`>${expected}<`);
  expect(html).toContain(`>${found}<`);
});
