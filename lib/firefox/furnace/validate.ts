// What is wrong with a component. For an override, what upstream's own files have does not count.
import { UserError } from 'mach-forge';
import { entriesIn } from '../../mozbuild/edit-jar.js';
import { isPackaged, widgetFile, WINDOW } from '../register/rules.js';
import { appliedSources, applyComponent } from './apply.js';
import { type Fault, faultsIn } from './checks.js';
import type { Component } from './config.js';
import { registeredTags } from './elements.js';
import { CUSTOM_ELEMENTS } from './places.js';
import type { Shop } from './shop.js';

export interface Finding extends Fault {
  tag: string;
  severity: 'error' | 'warning';
  /** From the project's root. */
  file: string;
}

type Located = Fault & { file: string };

const WARNINGS =
  /^(missing-(css|jar-mn-css|token-link)|no-(aria-role|keyboard-handler|delegates-focus)|hardcoded-text|stale-override)$/;

export const isBehind = ({ config }: Shop, component: Component): boolean =>
  component.kind === 'override' && component.baseVersion !== config.firefox.version;

/** Each fault of the original excuses one of its kind. A variable that it uses may be used anywhere. */
function introduced(faults: readonly Fault[], original: readonly Fault[]): Fault[] {
  const excuses = original.map(({ check, message }) => `${check} ${message}`);
  return faults.filter(({ check, message }) => {
    const index = excuses.indexOf(`${check} ${message}`);
    if (index >= 0 && check !== 'token-prefix-violation') excuses.splice(index, 1);
    return index < 0;
  });
}

async function fileFaults(shop: Shop, component: Component): Promise<Located[]> {
  const { kind, tag, workspace, target } = component;
  const sources = appliedSources(shop, component);
  const originals = await shop.pristine(
    kind === 'override' ? [...sources.keys()].map((name) => `${target}/${name}`) : [],
  );
  const absent = (name: string, check: string): Located[] =>
    shop.project.read(`${workspace}/${name}`)
      ? []
      : [{ check, file: `${workspace}/${name}`, message: 'it is missing' }];
  const found = [...sources].flatMap(([name, text]): Located[] => {
    const file = `${workspace}/${name}`;
    const original = originals.get(`${target}/${name}`);
    const stem = name.replace(/\.\w+$/, '');
    if (text === original || !isPackaged(name) || name.endsWith('.ftl')) return [];
    const faultsOf = (each: string): Fault[] => faultsIn(each, file, shop.furnace, name === `${tag}.mjs`);
    const isMisnamed = original === undefined && stem !== tag && !stem.startsWith(`${tag}-`);
    return [
      ...(isMisnamed
        ? [{ check: 'filename-mismatch', message: `its name must be ${tag}, or start with ${tag}-` }]
        : []),
      ...introduced(faultsOf(text), original === undefined ? [] : faultsOf(original)),
    ].map((fault) => ({ ...fault, file }));
  });
  return kind === 'custom'
    ? [...absent(`${tag}.mjs`, 'missing-mjs'), ...absent(`${tag}.css`, 'missing-css'), ...found]
    : [...absent('override.json', 'missing-override-json'), ...found];
}

/** Of the engine as it will be, once the component is applied. */
function engineFaults(shop: Shop, component: Component): Located[] {
  const { engine, furnace, config } = shop;
  const { tag, target } = component;
  const sources = appliedSources(shop, component);
  const faults: Located[] = [];
  const add = (check: string, file: string, message: string): number =>
    faults.push({ check, file: engine.label(file), message });
  const tokens = `${config.binaryName}-tokens.css`;
  const usesTokens = [...sources].some(
    ([name, text]) => name.endsWith('.css') && furnace.tokenPrefix && text.includes(furnace.tokenPrefix),
  );
  if (usesTokens && engine.text(WINDOW)?.includes(tokens) === false)
    add('missing-token-link', WINDOW, `it does not link ${tokens}, whose tokens ${tag} uses`);
  if (component.kind !== 'custom' || !component.register) return faults;
  if (registeredTags(engine).scripts.includes(tag))
    add(
      'wrong-registration-pattern',
      CUSTOM_ELEMENTS,
      `${tag} is in the list for loadSubScript, which cannot load a module`,
    );
  for (const ending of ['mjs', 'css'].filter((each) => sources.has(`${tag}.${each}`))) {
    const { manifest, destination } = widgetFile(`${target}/${tag}.${ending}`);
    const isListed = entriesIn(engine.text(manifest) ?? '').some(
      (each) => each.destination === destination && !each.isConditional,
    );
    if (!isListed) add(`missing-jar-mn-${ending}`, manifest, `it does not always package ${destination}`);
  }
  return faults;
}

/** It applies the components to the shop's draft of the engine. */
export async function validate(shop: Shop, components: readonly Component[]): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const component of components) {
    const { tag, workspace: file } = component;
    const faults: Located[] = [];
    if (!shop.project.disk.isDirectory(file))
      faults.push({ check: 'missing-component-dir', file, message: 'it is missing' });
    else {
      faults.push(...(await fileFaults(shop, component)));
      try {
        await applyComponent(shop, component);
        faults.push(...engineFaults(shop, component));
      } catch (error) {
        if (!(error instanceof UserError)) throw error;
        if (!faults.some(({ check }) => check === 'conflict-markers'))
          faults.push({ check: 'cannot-apply', file, message: error.message });
      }
    }
    if (isBehind(shop, component))
      faults.push({
        check: 'stale-override',
        file,
        message: "it hides upstream's changes since it was forked: run `forge furnace refresh`",
      });
    findings.push(
      ...faults.map((fault): Finding => ({
        tag,
        severity: WARNINGS.test(fault.check) ? 'warning' : 'error',
        ...fault,
      })),
    );
  }
  return findings;
}
