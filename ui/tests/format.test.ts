import { expect, test } from "vitest";
import { instant, period, sentence, shortHash, shortId, size } from "../src/text/format";

test("a hash is shortened in the middle and keeps its algorithm", () => {
  expect(shortHash(`sha3-256:01234567${"a".repeat(48)}89abcdef`)).toBe("sha3-256:01234567…89abcdef");
  expect(shortHash("1410000.00")).toBe("1410000.00");
});

test("shortening an id never splits a character", () => {
  expect(shortId("😀".repeat(30))).toBe(`${"😀".repeat(13)}…${"😀".repeat(8)}`);
});

test("a time keeps its nanoseconds and says UTC", () => {
  expect(instant("2026-03-02T09:15:00.123456789Z")).toBe("2026-03-02 09:15:00.123456789 UTC");
});

test("a time in another zone is never labelled UTC", () => {
  expect(instant("2026-03-02T09:15:00+01:00")).toBe("2026-03-02T09:15:00+01:00");
});

test("a period names each day and year once", () => {
  expect(period("2026-03-02T01:00:00Z", "2026-03-02T23:00:00Z")).toBe("2 Mar 2026 UTC");
  expect(period("2026-01-01T00:00:00Z", "2026-03-31T23:59:59Z")).toBe("1 Jan – 31 Mar 2026 UTC");
  expect(period("2025-03-02T00:00:00Z", "2026-03-02T00:00:00Z")).toBe("2 Mar 2025 – 2 Mar 2026 UTC");
  expect(period(null, null)).toBe("");
});

test("sizes take the unit that fits", () => {
  expect([0, 999, 1500, 2_500_000_000].map(size)).toEqual(["0 bytes", "999 bytes", "1.5 kB", "2.5 GB"]);
});

test("an error becomes a sentence without changing a file name that starts it", () => {
  expect(sentence("no evidence was found")).toBe("No evidence was found.");
  expect(sentence("policy.toml is malformed")).toBe("policy.toml is malformed.");
});
