// Shows a dry run's memory of the controller to lookups and tests, which cannot wait for a `Host`.
import { posix } from 'node:path';
import type { MachineMemory, Node } from '../host/memory/machine-memory';
import { readBytes } from '../sources/files';
import { realPath } from '../templating/controller';
import type { ForeseenFiles } from '../templating/templar';

export function foreseenFiles(memoryNow: () => MachineMemory | undefined, holdsWrites: boolean): ForeseenFiles {
  const held = new Map<string, Buffer>();

  function recall(path: string): Node | null | undefined {
    const memory = memoryNow();
    if (!memory?.hasChanges) return undefined;
    const resolved = memory.resolve(path);
    const node = memory.recall(resolved);
    return node === undefined ? memory.recall(memory.resolve(realPath(resolved))) : node;
  }

  return {
    kindOf(path) {
      const node = recall(path);
      if (!node) return node;
      const { type } = node.info;
      return type === 'file' || type === 'directory' ? type : 'other';
    },
    namesIn(folder) {
      const memory = memoryNow();
      if (!memory?.hasChanges) return [];
      const resolved = realPath(memory.resolve(folder));
      const inside = memory.below(resolved).filter(([path]) => posix.dirname(path) === resolved);
      return inside.map(([path]) => posix.basename(path));
    },
    hold: holdsWrites ? (path, content) => void held.set(path, content) : undefined,
    contentOf(path) {
      if (held.has(path)) return held.get(path);
      const node = recall(path);
      if (!node) return node;
      const { content } = node;
      if (!content || Buffer.isBuffer(content)) return content;
      return 'realPath' in content ? readBytes(content.realPath) : undefined;
    },
  };
}
