// Numbers and months as text, whatever the reader's locale or time zone.
// A month is a whole number, counted from January 1970.

const WHOLE = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0 });
const SIGNIFICANT = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 3 });

const whole = (value) => (value == null ? words.missing : WHOLE.format(value));

function amount(value) {
  if (value == null) return words.missing;
  const size = Math.abs(value);
  if (size && (size < 1e-4 || size >= 1e9)) return value.toExponential(2);
  return size >= 100 ? whole(value) : SIGNIFICANT.format(value);
}

function range(lower, upper, format = amount) {
  if (lower == null) return upper == null ? "" : `up to ${format(upper)}`;
  return upper == null ? `${format(lower)} or more` : `${format(lower)} to ${format(upper)}`;
}

const yearOf = (month) => 1970 + Math.floor(month / 12);
const monthOfYear = (month) => ((month % 12) + 12) % 12;
const monthName = (month) => `${words.months[monthOfYear(month)]} ${yearOf(month)}`;
const isoMonth = (month) => `${yearOf(month)}-${String(monthOfYear(month) + 1).padStart(2, "0")}`;

function duration(months) {
  if (months > 600) return "over 50 years";
  if (months >= 24) return `${(months / 12).toFixed(1)} years`;
  return months >= 2 ? `${months.toFixed(1)} months` : `${(months * 30.44).toFixed(1)} days`;
}

const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);
const sentence = (text) => (text ? capitalised(text).replace(/\.?$/, ".") : "");

function shortened(text, most) {
  const letters = [...text];
  return letters.length > most ? `${letters.slice(0, most - 1).join("")}…` : text;
}

function wrapped(text, most) {
  const lines = [];
  for (const word of text.split(" ").filter(Boolean)) {
    if (lines.at(-1)?.length + word.length < most) lines[lines.length - 1] += ` ${word}`;
    else lines.push(shortened(word, most));
  }
  return lines;
}

// XML, and so SVG, cannot hold control codes.
const printable = (text) => text.replace(/[\p{Cc}\ufffe\uffff]/gu, " ");
