/** Beyond this many, new nodes are taken last in, first out, so that their number grows only with the depth. */
const MOST_SORTED = 100_000;

export class Node {
  readonly depth: number;
  /** For a branch: how far it moves its column from the parent's point. 0 once that has been learnt from. */
  move = 0;

  constructor(
    readonly parent: Node | undefined,
    /** A column, a lowest and a highest value, for each bound that the node adds. The branch comes first. */
    readonly bounds: number[],
    /** No point of the node has a lower objective. */
    public bound: number,
  ) {
    this.depth = parent ? parent.depth + 1 : 0;
  }
}

/** The nodes that wait: a binary heap by bound, and a stack for those that it has no room for. */
export class OpenNodes {
  private readonly heap: Node[] = [];
  private readonly stack: Node[] = [];

  get bound(): number {
    let bound = this.heap[0]?.bound ?? Infinity;
    for (const node of this.stack) bound = Math.min(bound, node.bound);
    return bound;
  }

  push(node: Node): void {
    const { heap } = this;
    if (heap.length >= MOST_SORTED || this.stack.length > 0) {
      this.stack.push(node);
      return;
    }
    let at = heap.length;
    for (; at > 0 && node.bound < heap[(at - 1) >> 1].bound; at = (at - 1) >> 1) heap[at] = heap[(at - 1) >> 1];
    heap[at] = node;
  }

  pop(): Node | undefined {
    const { heap } = this;
    if (this.stack.length > 0) return this.stack.pop();
    const best = heap[0];
    const last = heap.pop();
    if (!last || heap.length === 0) return last;
    let at = 0;
    for (let child = 1; child < heap.length; at = child, child = 2 * at + 1) {
      if (child + 1 < heap.length && heap[child + 1].bound < heap[child].bound) child++;
      if (last.bound < heap[child].bound) break;
      heap[at] = heap[child];
    }
    heap[at] = last;
    return best;
  }
}
