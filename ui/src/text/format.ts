// Times stay text throughout: `Date` would apply this computer's zone and drop nanoseconds.

const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
const UTC_TIME = /^(\d{4})-(\d\d)-(\d\d)T([\d:.]+)Z$/;
const HASH = /^([a-z][a-z0-9-]*:)?([0-9a-f]{32,})$/i;
const NUMBER = new Intl.NumberFormat("en");

export function number(value: number): string {
  return NUMBER.format(value);
}

export function count(value: number, noun: string): string {
  return `${number(value)} ${noun}${value === 1 ? "" : "s"}`;
}

export function size(bytes: number): string {
  const units = ["bytes", "kB", "MB", "GB", "TB"];
  const power = Math.min(Math.floor(Math.log10(Math.max(bytes, 1)) / 3), units.length - 1);
  return `${(bytes / 1000 ** power).toFixed(power === 0 ? 0 : 1)} ${units[power]}`;
}

/** `2026-03-02 09:15:00`, for a column whose heading says UTC. */
export function clock(time: string): string {
  return time.replace(UTC_TIME, "$1-$2-$3 $4");
}

export function instant(time: string): string {
  return UTC_TIME.test(time) ? `${clock(time)} UTC` : time;
}

/** `2 Mar – 4 Mar 2026 UTC`, or nothing when the ends are unknown. */
export function period(from: string | null, to: string | null): string {
  const [start, end] = [UTC_TIME.exec(from ?? ""), UTC_TIME.exec(to ?? "")];
  if (!start || !end) return "";
  const last = `${dayAndMonth(end)} ${end[1]} UTC`;
  if (start[1] !== end[1]) return `${dayAndMonth(start)} ${start[1]} – ${last}`;
  return dayAndMonth(start) === dayAndMonth(end) ? last : `${dayAndMonth(start)} – ${last}`;
}

export function isHash(value: string): boolean {
  return HASH.test(value);
}

/** Shortens a hash in the middle, and keeps its algorithm's name. */
export function shortHash(value: string): string {
  const [, prefix = "", digits] = HASH.exec(value) ?? [];
  return digits ? `${prefix}${digits.slice(0, 8)}…${digits.slice(-8)}` : value;
}

/** Shortens any long name in the middle. */
export function shortId(id: string, most = 22): string {
  const characters = [...id];
  if (characters.length <= most) return id;
  return `${characters.slice(0, most - 9).join("")}…${characters.slice(-8).join("")}`;
}

/** The program's errors are lower-case clauses; the window shows sentences. */
export function sentence(message: string): string {
  const text = message.replace(/^[a-z]+ /, (word) => word.charAt(0).toUpperCase() + word.slice(1));
  return /[.?]$/.test(text) ? text : `${text}.`;
}

function dayAndMonth(time: RegExpExecArray): string {
  return `${Number(time[3])} ${MONTHS[Number(time[2]) - 1]}`;
}
