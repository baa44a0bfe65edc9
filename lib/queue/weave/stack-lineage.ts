// The lineage of every file that a stack touches.
import { once } from '../../collections/once.js';
import type { Stack } from '../stack/stack.js';
import { Lineage } from './file-lineage.js';
import type { Need } from './weave.js';

export class Lineages {
  /** Those that have ever had a path. */
  private readonly byPath = new Map<string, Set<Lineage>>();
  private readonly byPatch: Lineage[][];
  /** A patch needs the one that freed the name which it gives to another file. */
  private readonly nameNeeds = new Map<Lineage, Need[]>();

  constructor(private readonly stack: Stack) {
    const freed = new Map<string, { patch: number; lineage: Lineage }>();
    this.byPatch = stack.steps.map((_, patch) => {
      const changes = stack.changesOf(patch);
      const lineages = changes.map(({ from, to, isCopy }) =>
        from === undefined || isCopy ? this.absentAt(to!, patch) : this.at(from, patch),
      );
      changes.forEach(({ from, to, after, isCopy }, index) => {
        const lineage = lineages[index]!;
        const former = to !== undefined && to !== from ? freed.get(to) : undefined;
        if (former && former.lineage !== lineage && former.patch !== patch)
          for (const each of [lineage, former.lineage])
            once(this.nameNeeds, each, (): Need[] => []).push({ later: patch, earlier: former.patch });
        if (from !== undefined && from !== to && !isCopy) freed.set(from, { patch, lineage });
        lineage.stops.push({ patch, path: (to ?? from)!, state: after });
        this.register((to ?? from)!, lineage);
      });
      return lineages;
    });
  }

  /** The one that has this path under the first `level` patches, even if the file is absent there. */
  at(path: string, level: number): Lineage {
    const { state } = this.stack.versionAt(path, level);
    if (!state) return this.absentAt(path, level);
    return (
      this.having(path, level).find((each) => each.stopAt(level).state) ?? this.register(path, new Lineage(path, state))
    );
  }

  /** Those that the patch at this index changes in the stack. */
  of(patch: number): readonly Lineage[] {
    return this.byPatch[patch] ?? [];
  }

  needsOf(lineage: Lineage): Need[] {
    return [...lineage.needs, ...(this.nameNeeds.get(lineage) ?? [])];
  }

  private having(path: string, level: number): Lineage[] {
    return [...(this.byPath.get(path) ?? [])].filter((each) => each.stopAt(level).path === path);
  }

  private absentAt(path: string, level: number): Lineage {
    return (
      this.having(path, level).findLast((each) => !each.stopAt(level).state) ??
      this.register(path, new Lineage(path, undefined))
    );
  }

  private register(path: string, lineage: Lineage): Lineage {
    once(this.byPath, path, () => new Set<Lineage>()).add(lineage);
    return lineage;
  }
}
