import { ENGINE } from '../../project/engine/engine.js';
import { type Finding, type Linter, WHOLE_PATCH } from './linter.js';

const encoded = (file: string): string => file.split('/').map(encodeURIComponent).join('/');

/** SARIF 2.1.0, with paths from the project's root. */
export function toSarif({ rules }: Linter, findings: readonly Finding[]): object {
  const results = findings.map(({ rule, severity, file, line, message, patch }) => {
    const uri = file !== WHOLE_PATCH ? `${ENGINE}/${file}` : patch ? `patches/${patch}` : ENGINE;
    return {
      ruleId: rule,
      level: severity,
      message: { text: message },
      ...(patch && { properties: { patch } }),
      locations: [
        { physicalLocation: { artifactLocation: { uri: encoded(uri) }, ...(line && { region: { startLine: line } }) } },
      ],
    };
  });
  const described = [...rules].map(([id, { description = id, severity }]) => ({
    id,
    shortDescription: { text: description },
    defaultConfiguration: severity === 'off' ? { enabled: false } : { level: severity },
  }));
  return { version: '2.1.0', runs: [{ tool: { driver: { name: 'forge', rules: described } }, results }] };
}
