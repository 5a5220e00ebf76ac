// The network behind the map. Elements are numbered: first nodes, then links, then risk groups.
class Network {
  constructor(data, nameOfDot) {
    Object.assign(this, data);
    this.nodes = Array.from({ length: this.nodeCount }, (_, node) => node);
    this.names ??= this.nodes.map(nameOfDot);
    this.firstGroup = this.nodeCount + this.tails.length;
    for (const name of ["oneWay", "neverUp", "zones"]) this[name] = new Set(this[name]);
    this.linksAt = this.nodes.map(() => []);
    this.tails.forEach((tail, link) => [tail, this.heads[link]].forEach((end) => this.linksAt[end].push(link)));
  }

  kind(element) {
    return element < this.nodeCount ? "node" : element < this.firstGroup ? "link" : "group";
  }

  // Returns a node's links, a link's ends, or a group's members.
  beside(element) {
    const link = element - this.nodeCount;
    if (link < 0) return this.linksAt[element].map((at) => at + this.nodeCount);
    return element < this.firstGroup ? [this.tails[link], this.heads[link]] : this.groups[element - this.firstGroup].members;
  }

  name(element) {
    const link = element - this.nodeCount;
    if (link < 0) return this.names[element];
    if (element >= this.firstGroup) return this.groups[element - this.firstGroup].name;
    const ends = this.beside(element).map((end) => this.names[end]).join(this.oneWay.has(link) ? " → " : " – ");
    return this.ids[link] ? `${this.ids[link]} (${ends})` : ends;
  }

  // Returns the elements whose names hold some text, first those that it names.
  find(text) {
    this.texts ??= Array.from({ length: this.firstGroup }, (_, element) => this.name(element).toLowerCase());
    const found = this.texts.flatMap((name, element) => (name.includes(text) ? [element] : []));
    const isNamed = (element) => this.texts[element] === text || this.texts[element].startsWith(`${text} (`);
    return [...found.filter(isNamed), ...found.filter((element) => !isNamed(element))];
  }

  // Returns what goes with an element, the valves around that, and the nodes that are then cut off.
  lossOf(element) {
    const struck = element < this.firstGroup ? [element] : this.beside(element);
    const shut = new Set(struck.map((each) => this.segments?.[each]).filter((segment) => segment >= 0));
    const inside = (this.segments ?? []).flatMap((segment, each) => (shut.has(segment) ? [each] : []));
    const lost = new Set([...struck, ...inside]);
    const valves = (this.valves ?? []).filter(({ sides }) => shut.has(sides[0]) !== shut.has(sides[1]));
    this.intact ??= this.pieces(new Set());
    const left = this.pieces(lost);
    const kept = new Map(); // Of each piece, the largest part that is left.
    for (const node of this.nodes) {
      if (left[node]?.size > (kept.get(this.intact[node])?.size ?? 0)) kept.set(this.intact[node], left[node]);
    }
    const isCutOff = (node) => this.intact[node] && !lost.has(node) && (!left[node] || left[node] !== kept.get(this.intact[node]));
    return { lost: [...lost], isSegment: shut.size > 0, valves, cutOff: this.nodes.filter(isCutOff) };
  }

  // Returns each node's piece. With supplies there is just one: all that they reach.
  pieces(lost) {
    const isFed = this.supplies.length > 0;
    const pieces = new Array(this.nodeCount);
    for (const starts of isFed ? [this.supplies] : this.nodes.map((node) => [node])) {
      const queue = starts.filter((node) => !lost.has(node) && !pieces[node]);
      const [piece, startCount] = [{ size: 0 }, queue.length];
      for (const node of queue) pieces[node] = piece;
      for (const node of queue) {
        if (++piece.size > startCount && isFed && this.zones.has(node)) continue;
        for (const link of this.linksAt[node]) {
          const other = this.tails[link] + this.heads[link] - node;
          const isBarred = this.neverUp.has(link) || (isFed && this.oneWay.has(link) && other !== this.heads[link]);
          if (pieces[other] || isBarred || lost.has(other) || lost.has(this.nodeCount + link)) continue;
          pieces[other] = piece;
          queue.push(other);
        }
      }
    }
    return pieces;
  }
}
