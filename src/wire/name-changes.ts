/** How one list of names became another. It is short when names leave from anywhere and join at the end. */
export interface NameChanges {
  /** Places in the earlier list, ascending. */
  removed: number[];
  added: string[];
}

export function nameChanges(before: readonly string[], after: readonly string[]): NameChanges {
  const removed: number[] = [];
  let kept = 0;
  for (let place = 0; place < before.length; place++) {
    if (kept < after.length && before[place] === after[kept]) kept++;
    else removed.push(place);
  }
  const added: string[] = [];
  for (let place = kept; place < after.length; place++) added.push(after[place]);
  return { removed, added };
}

/** Closes the gaps that `removed` leaves in a list, in place. */
export function closeGaps<T>(list: { [place: number]: T; length: number }, removed: readonly number[]): void {
  for (let gap = 0; gap < removed.length; gap++) {
    const end = gap + 1 < removed.length ? removed[gap + 1] : list.length;
    for (let place = removed[gap] + 1; place < end; place++) list[place - gap - 1] = list[place];
  }
}

/** The list with the changes made: a new array, unless there are none. */
export function withChanges(before: readonly string[], changes: NameChanges | undefined): readonly string[] {
  if (!changes || changes.removed.length + changes.added.length === 0) return before;
  const { removed, added } = changes;
  const names = before.slice();
  closeGaps(names, removed);
  names.length -= removed.length;
  for (const name of added) names.push(name);
  return names;
}
