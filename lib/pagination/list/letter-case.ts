// `contains` spells out each letter's cases, since LIKE knows only ASCII's in SQLite and the C locale.

/** For each character of a text, the characters that it matches. */
export function caseVariantsOf (text: string): string[][] {
  return Array.from(text, character => {
    const upper = character.toUpperCase()
    const lower = upper.toLowerCase()
    // Σ has a second small form, at the end of a word.
    const variants = [character, upper, lower, character.toLowerCase(), ...upper === 'Σ' ? ['ς'] : []]
    return [...new Set(variants)].filter(variant => [...variant].length === 1)
  })
}

/** A regular expression that finds a text in any letter case, for JavaScript and for Postgres. */
export function regExpSourceOf (text: string): string {
  return caseVariantsOf(text).map(variants => variants.length > 1
    ? `(?:${variants.join('|')})`
    : variants[0]!.replace(/[$()*+.?[\\\]^{|}]/, '\\$&')).join('')
}
