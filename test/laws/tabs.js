// Moves nodes to tabs of their own, as a person would: with link nodes where a wire has to cross, and disabled by tab.

/** A node whose id is among `ids` gets a tab, which is disabled in the node's place. */
function onOwnTabs(flows, ids) {
  const moved = flows.filter(({ id }) => ids.includes(id));
  const tabs = moved.map(({ id, d }) => ({ id: `${id}Tab`, type: 'tab', disabled: Boolean(d) }));
  const nodes = flows.map((node) => (moved.includes(node) ? { ...node, z: `${node.id}Tab`, d: undefined } : node));
  const links = new Map();
  const across = (from, targetId) => {
    const target = nodes.find(({ id }) => id === targetId);
    if (!target || !(ids.includes(from.id) || ids.includes(targetId))) return targetId;
    const [outId, inId] = [`${from.id}To${targetId}`, `${targetId}From${from.id}`];
    links.set(outId, { id: outId, type: 'link out', z: from.z, x: 0, y: 0, links: [inId], wires: [] });
    links.set(inId, { id: inId, type: 'link in', z: target.z, x: 0, y: 0, links: [outId], wires: [[targetId]] });
    return outId;
  };
  const rewired = nodes.map((node) =>
    node.wires ? { ...node, wires: node.wires.map((wires) => wires.map((id) => across(node, id))) } : node,
  );
  return [...tabs, ...rewired, ...links.values()];
}

module.exports = { onOwnTabs };
