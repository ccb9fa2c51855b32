import { expect, test } from "vitest";
import { nanoseconds, panned, timeText, zoomed } from "../src/text/time";

const YEAR = { from: "2026-01-01T00:00:00Z", before: "2027-01-01T00:00:00Z" };
const DAY = { from: "2026-01-02T00:00:00Z", before: "2026-01-03T00:00:00Z" };

test.each(["2026-03-02T09:15:00Z", "2026-03-02T09:15:10.000000001Z", "1969-12-31T23:59:59.5Z", "0001-01-01T00:00:00Z"])(
  "%s keeps every digit",
  (time) => expect(timeText(nanoseconds(time))).toBe(time),
);

test("the time under the pointer stays where it is", () => {
  expect(zoomed(DAY, YEAR, 0.5, "2026-01-02T06:00:00Z")).toEqual({
    from: "2026-01-02T03:00:00Z",
    before: "2026-01-02T15:00:00Z",
  });
});

test("zooming in ends at microseconds, around the same instant", () => {
  const instant = "2026-07-04T12:00:00.123456789Z";
  let span = YEAR;
  for (let step = 0; step < 60; step += 1) span = zoomed(span, YEAR, 1 / 3, instant) ?? YEAR;
  expect([span.from.slice(0, 24), span.before.slice(0, 24)]).toEqual([instant.slice(0, 24), instant.slice(0, 24)]);
  expect(nanoseconds(span.from) < nanoseconds(instant) && nanoseconds(instant) < nanoseconds(span.before)).toBe(true);
});

test("zooming out and panning stop at the whole", () => {
  expect(zoomed(DAY, YEAR, 400, DAY.from)).toBeNull();
  expect(panned(DAY, YEAR, -5)).toEqual({ from: YEAR.from, before: DAY.from });
});
