// YAML's canonical form, in which every node has its tag and every scalar its quotes.
import type { YamlNode } from './represent';

export function canonicalYaml(root: YamlNode, step: number, quote: (text: string) => string): string {
  const written = new Set<YamlNode>();

  function text(node: YamlNode, margin: string): string {
    if (node.anchor !== undefined && written.has(node)) return `*${node.anchor}`;
    written.add(node);
    const anchor = node.anchor === undefined ? '' : `&${node.anchor} `;
    if (node.kind === 'scalar')
      return `${anchor}${node.type.startsWith('!') ? '' : '!!'}${node.type} ${quote(node.text)}`;
    const inner = margin + ' '.repeat(step);
    const items = node.children.map((child) => text(child, inner));
    const end = items.length === 0 ? '' : margin;
    if (node.kind === 'list') return `${anchor}!!seq [${items.map((item) => `${inner}${item},`).join('')}${end}]`;
    const pairs = items.map((item, index) => (index % 2 === 0 ? `${inner}? ${item}` : `${inner}: ${item},`));
    return `${anchor}${node.tag ?? '!!map'} {${pairs.join('')}${end}}`;
  }

  return `---\n${text(root, '\n')}\n`;
}
