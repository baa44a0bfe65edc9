import fs from 'node:fs';
import path from 'node:path';

/** The licence of every package that has code in the bundle, as those licences require. */
export function licenceNotices(root, bundledFiles) {
  const packages = new Set(bundledFiles.flatMap((file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? []));
  const notices = [...packages].sort().map((name) => {
    const directory = path.join(root, name);
    const manifest = JSON.parse(fs.readFileSync(path.join(directory, 'package.json'), 'utf8'));
    const file = fs.readdirSync(directory).find((each) => /^licen[cs]e/i.test(each));
    const text = file ? fs.readFileSync(path.join(directory, file), 'utf8').trim() : '';
    return `${manifest.name} ${manifest.version} (${manifest.license})\n\n${text}\n`;
  });
  return notices.join(`\n${'-'.repeat(80)}\n\n`);
}
