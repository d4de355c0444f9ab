// Finds nodes and links by what a person types for them.

const SEPARATORS = /<?->|[\s_\-–→↔]/;
/** What an import adds to tell apart nodes of one name, as in "Atlanta (697)". */
const SUFFIXES = / \([^()]*\)/g;

const MOST_SUGGESTED = 12;

const wordsOf = (text) => text.toLowerCase().split(SEPARATORS);
const plain = (text) => wordsOf(text).join("");

export const mentions = (text, typed) =>
  wordsOf(typed).every((word) => text.toLowerCase().includes(word));

/** The names in a map of nodes or links that typed text may stand for: only the closest kind. */
function meanings(named, typed) {
  if (named.has(typed)) return [typed];
  const wanted = plain(typed);
  if (!wanted) return [];
  const among = (formsOf) =>
    [...named.keys()].filter((name) => formsOf(name).some((form) => plain(form) === wanted));
  const same = among((name) => [name]);
  if (same.length) return same;
  return among((name) => {
    const { source, target } = named.get(name);
    const forms = source ? [source + target, target + source] : [name];
    return forms.flatMap((form) => [form, form.replace(SUFFIXES, "")]);
  });
}

/** What to offer for text that stands for no one name: its meanings, or names that contain it. */
export function suggestions(named, typed) {
  const found = meanings(named, typed);
  if (found.length) return found;
  return [...named.keys()].filter((name) => mentions(name, typed)).slice(0, MOST_SUGGESTED);
}

/** The one name that typed text stands for, or null. */
export function lookUp(named, typed) {
  const found = meanings(named, typed);
  return found.length === 1 ? found[0] : null;
}
