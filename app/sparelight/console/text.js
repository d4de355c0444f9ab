// Numbers and names as the page writes them.

export const number = (value) => value.toLocaleString("en");

export const count = (value, noun, plural = `${noun}s`) =>
  `${number(value)} ${value === 1 ? noun : plural}`;

export const probability = (value) => value.toLocaleString("en", { maximumSignificantDigits: 3 });

export const terahertz = (value) =>
  `${value.toLocaleString("en", { minimumFractionDigits: 2, maximumFractionDigits: 6 })} THz`;

export const gigabits = (value) => `${number(value)} Gb/s`;

export const kilometres = (value) => `${number(Math.round(value))} km`;

/** Rounded down, so that a signal never looks better than it is. */
export const decibels = (value) => `${(Math.floor(10 * value + 1e-6) / 10).toFixed(1)} dB`;

/** Such as "a, b and c". */
export const listed = (items) => new Intl.ListFormat("en-GB").format(items);

/** Joins the facts that apply. */
export const dotted = (...facts) => facts.filter(Boolean).join(" · ");

/** 0% means empty and 100% means full, so neither is reached by rounding. */
export function percent(share) {
  if (share > 0 && share < 0.01) return "<1%";
  return `${share < 1 ? Math.min(99, Math.round(100 * share)) : 100}%`;
}

/** As a number of percent, rounded down to two digits after its nines: 99.9971 for 0.99997128. */
export function nines(share) {
  if (share >= 1) return 100;
  const places = Math.min(10, Math.max(0, -1 - Math.floor(Math.log10(1 - share))));
  return Math.floor(share * 10 ** (places + 2) + 1e-3) / 10 ** places;
}

/** Such as "52.6 minutes". Contracts count in minutes, so hours begin only at ten. */
export function duration(seconds) {
  const [size, name] =
    seconds < 90 ? [1, "second"] : seconds < 36_000 ? [60, "minute"] : [3600, "hour"];
  return count(Number((seconds / size).toPrecision(3)), name);
}

export const ends = (demand) =>
  `${demand.source} ${demand.bidirectional ? "↔" : "→"} ${demand.destination}`;

/** What tells a demand from others with the same ends: its rate, its id and its labels. */
export const particulars = ({ rate_gbps: rate, id, labels }) =>
  dotted(rate && gigabits(rate), id, ...Object.values(labels));

/** A link's ends, unless its id gives them away. */
export const endsUnlessNamed = ({ id, source, target }) =>
  id.includes(source) && id.includes(target) ? null : `${source} – ${target}`;

export const shortened = (text, most) =>
  [...text].length > most ? `${[...text].slice(0, most - 1).join("")}…` : text;
