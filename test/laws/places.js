// A replaced probe stays the same probe, so the laws know each by its place: the id of the first probe that lay there.

/** The nodes in which a person types the new probe's id. All others keep the old one, which must go on meaning the place. */
const RETYPED = ['ds18b20-in', 'switch'];

class Places {
  /** By place: the ids of the probes that have lain there since its first, the present one last. */
  #successors = new Map();

  hardwareId = (place) => this.#successors.get(place)?.at(-1) ?? place;

  /** Returns the id of the probe that leaves. */
  replace(place) {
    const [oldId, ids] = [this.hardwareId(place), this.#successors.get(place) ?? []];
    this.#successors.set(place, [...ids, `28-${String(ids.length + 1).padStart(4, '0')}${place.slice(7)}`]);
    return oldId;
  }

  /** The flows as a person has them after the replacements. */
  inFlows(flows) {
    const withPresentProbe = (row) => {
      const [replaces, id] = [row.id, ...(this.#successors.get(row.id) ?? [])].slice(-2);
      return id ? { ...row, id, replaces } : row;
    };
    return flows.map((node) => {
      if (!RETYPED.includes(node.type)) return node;
      if (node.type === 'ds18b20-in') return { ...node, sensors: node.sensors?.map(withPresentProbe) };
      return { ...node, rules: node.rules.map((rule) => ({ ...rule, v: this.hardwareId(rule.v) })) };
    });
  }

  /** What the package has said, with each place in the stead of its probes' ids. */
  translated(said) {
    if (this.#successors.size === 0 || said === undefined) return said;
    let text = JSON.stringify(said);
    for (const [place, ids] of this.#successors) for (const id of ids) text = text.replaceAll(id, place);
    return JSON.parse(text);
  }
}

module.exports = { Places };
