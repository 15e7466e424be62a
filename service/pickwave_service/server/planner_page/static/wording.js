// Numbers and times, written as the report writes them.

export const whole = (number) => Math.round(number).toLocaleString("en-US");
export const money = (amount) => amount.toLocaleString("en-US", { minimumFractionDigits: 2, maximumFractionDigits: 2 });
export const count = (number, noun) => `${whole(number)} ${noun}${number === 1 ? "" : "s"}`;

// From a protobuf duration, such as "1.5s".
export const seconds = (duration) => parseFloat(duration ?? "0");

export function span(length) {
  const [minutes, rest] = [Math.floor(Math.round(length) / 60), Math.round(length) % 60];
  return [minutes && `${minutes} min`, (rest || !minutes) && `${rest} s`].filter(Boolean).join(" ");
}

export const moment = (timestamp) =>
  new Date(timestamp).toLocaleString("en-GB", { weekday: "short", day: "numeric", month: "short", hour: "2-digit", minute: "2-digit" });

// The page's own jobs have ids such as "orders-replan-20260316-0930-1f0c". Any other is shown whole.
export function jobTitle(id) {
  const [, stem, kind] = id.match(/^(.+)-(plan|replan)-\d{8}-\d{4}-[\da-f]{4}$/) ?? [];
  return stem ? `${kind === "plan" ? "Plan" : "Re-plan"} of ${stem}` : id;
}

export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);
