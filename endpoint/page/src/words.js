// English for numbers and lists.

const PLURALS = {
  class: "classes",
  property: "properties",
  family: "families",
  query: "queries",
  "near miss": "near misses",
};

export const number = (count) => count.toLocaleString("en");

export const counted = (count, noun) => `${number(count)} ${count === 1 ? noun : (PLURALS[noun] ?? `${noun}s`)}`;

export const joined = (parts, separator) => parts.flatMap((part, place) => (place ? [separator, part] : [part]));

export const clipped = (text, length) => (text.length > length ? `${text.slice(0, length - 1)}…` : text);

export const duration = (seconds) => (seconds < 1 ? `${Math.ceil(seconds * 1000)} ms` : `${seconds.toFixed(1)} s`);
