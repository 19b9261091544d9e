// Numbers and months as text, whatever the reader's locale or time zone.
// A month is a whole number, counted from January 1970.

export const MISSING = "–";
const MONTH = new Intl.DateTimeFormat("en-US", { month: "short", timeZone: "UTC" });
const PRECISE = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 10 });
const WHOLE = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0 });
const SIGNIFICANT = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 3 });

export const whole = (value) => (value == null ? MISSING : WHOLE.format(value));

const isExtreme = (value) => value && (Math.abs(value) < 1e-4 || Math.abs(value) >= 1e9);

export function amount(value) {
  if (value == null) return MISSING;
  if (isExtreme(value)) return value.toExponential(2);
  return Math.abs(value) >= 100 ? whole(value) : SIGNIFICANT.format(value);
}

// Neighbouring ticks may differ only in a late digit.
export const tickLabel = (
  value,
) => (isExtreme(value) ? value.toExponential() : PRECISE.format(value));

export function range(lower, upper, format = amount) {
  if (lower == null) return upper == null ? "" : `up to ${format(upper)}`;
  return upper == null ? `${format(lower)} or more` : `${format(lower)} to ${format(upper)}`;
}

export const yearOf = (month) => 1970 + Math.floor(month / 12);
const monthOfYear = (month) => ((month % 12) + 12) % 12;
export const monthName = (month) => `${MONTH.format(Date.UTC(1970, month))} ${yearOf(month)}`;
export const isoMonth = (month) =>
  `${yearOf(month)}-${String(monthOfYear(month) + 1).padStart(2, "0")}`;

export function duration(months) {
  if (months > 600) return "over 50 years";
  if (months >= 24) return `${(months / 12).toFixed(1)} years`;
  return months >= 2 ? `${months.toFixed(1)} months` : `${(months * 30.44).toFixed(1)} days`;
}

export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);
export const sentence = (text) => (text ? capitalised(text).replace(/\.?$/, ".") : "");

export function shortened(text, most) {
  const letters = [...text];
  return letters.length > most ? `${letters.slice(0, most - 1).join("")}…` : text;
}

export function wrapped(text, most) {
  const lines = [];
  for (const word of text.split(" ").filter(Boolean)) {
    if (lines.at(-1)?.length + word.length < most) lines[lines.length - 1] += ` ${word}`;
    else lines.push(shortened(word, most));
  }
  return lines;
}

// XML, and so SVG, cannot hold control codes.
export const printable = (text) => text.replace(/[\p{Cc}\ufffe\uffff]/gu, " ");
