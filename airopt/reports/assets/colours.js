// Colours bars by a category, such as their airline.

const HUES = 9;
let chosenCategory = null;

// A class for each value. The commonest get colours of their own, and the rest share a grey.
function huesOf(values) {
  const counts = new Map();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  const ranked = [...counts.keys()].sort((a, b) => counts.get(b) - counts.get(a) || a.localeCompare(b));
  return new Map(ranked.map((value, rank) => [value, `hue-${rank < HUES ? rank : "other"}`]));
}

function legendOf(hues) {
  const all = [...hues].map(([value, hue]) => [`hued ${hue}`, value]);
  return all.length > HUES + 1 ? [...all.slice(0, HUES), ["hued hue-other", `${all.length - HUES} more`]] : all;
}

class Colours {
  constructor(bars, opening) {
    const names = new Set(bars.flatMap((bar) => Object.keys(bar[7])));
    const valuesOf = (name) => bars.filter((bar) => Object.hasOwn(bar[7], name)).map((bar) => bar[7][name]);
    const all = [...names].map((name) => [name, Colours.shared(name, huesOf(valuesOf(name)))]);
    this.categories = new Map(all.filter(([, hues]) => hues.size > 1));
    this.chosen = chosenCategory ?? opening;
  }

  static known = new Map();

  // Counting every chart's own bars would give one airline two colours on a page.
  static shared(name, hues) {
    const known = Colours.known.get(name);
    if (known && [...hues.keys()].every((value) => known.has(value))) return known;
    Colours.known.set(name, hues);
    return hues;
  }

  // Work that is left undone keeps its own look.
  of([, , tone, , , , , categories]) {
    const hue = tone !== "missing" && this.categories.get(this.chosen)?.get(categories[this.chosen]);
    return hue ? `hued ${hue}` : "";
  }

  legend() {
    return legendOf(this.categories.get(this.chosen) ?? new Map());
  }

  menu(changed) {
    if (!this.categories.size) return [];
    const names = ["", ...this.categories.keys()];
    const texts = names.map((name) => `Colour: ${name || "status"}`);
    const choose = (index) => {
      chosenCategory = this.chosen = names[index];
      changed();
    };
    return [menu("Colour the bars by", texts, Math.max(names.indexOf(this.chosen), 0), choose)];
  }
}
