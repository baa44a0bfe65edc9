import path from 'node:path';
import type { Environment } from '../base/environment.js';
import { UserError } from '../base/errors.js';
import { readTextFile } from '../base/files.js';
import { didYouMean } from '../base/suggest.js';
import { allowedValues, readValue, type SettingDeclaration, type SettingValue } from './declarations.js';
import type { OptionName } from './edit.js';
import { DEFAULT_SECTION, parseMachrc } from './machrc.js';
import type { Settings } from './settings.js';

/** A value as a file has it, before it is typed. */
export interface Assignment {
  text: string;
  file: string;
  line: number;
}

export interface Found extends OptionName {
  declaration: SettingDeclaration;
}

const FRAMEWORK_SETTINGS: readonly SettingDeclaration[] = [
  { name: 'alias.*', type: 'string', description: 'A new command, or default arguments for an existing one.' },
  {
    name: 'forge.metrics',
    type: 'boolean',
    default: false,
    description: 'Append the command, duration and exit code of each run to a local file.',
  },
  {
    name: 'forge.trusted_roots',
    type: 'string',
    description: "Other users' project roots whose commands and settings may be loaded: one a line, or * for all.",
  },
];

/** The settings of several files, later ones winning. Values are typed when they are asked for. */
export class SettingsStore implements Settings {
  readonly declarations = new Map<string, SettingDeclaration>();
  private readonly sections = new Map<string, Map<string, Assignment>>();

  /** @param root What the default of a `path` setting is relative to. */
  constructor(
    readonly files: readonly string[],
    private readonly root: string,
    private readonly env: Environment,
  ) {
    this.declare(FRAMEWORK_SETTINGS);
    for (const file of files) {
      for (const [name, { entries }] of parseMachrc(readTextFile(file) ?? '', file)) {
        const options = this.sections.get(name) ?? new Map<string, Assignment>();
        this.sections.set(name, options);
        for (const { option, value, lines } of entries.values()) {
          options.set(option, { text: value, file, line: lines[0] + 1 });
        }
      }
    }
  }

  declare(declarations: readonly SettingDeclaration[]): void {
    for (const declaration of declarations) this.declarations.set(declaration.name, declaration);
  }

  /** Sets a value above those of every file. */
  override(name: string, assignment: Assignment): void {
    const { section, option } = this.find(name) ?? {};
    if (section === undefined || option === undefined) throw new UserError(`Nobody declares the setting ${name}.`);
    this.sections.set(section, new Map(this.sections.get(section)).set(option, assignment));
  }

  /** Both a section and an option may hold dots, so the declarations decide where a name divides. */
  find(name: string): Found | undefined {
    const exact = this.declarations.get(name);
    for (let dot = name.lastIndexOf('.'); dot > 0; dot = name.lastIndexOf('.', dot - 1)) {
      const [section, option] = [name.slice(0, dot), name.slice(dot + 1)];
      const declaration = exact ?? this.declarations.get(`${section}.*`);
      if (declaration && option !== '' && option !== '*') return { section, option, declaration };
    }
    return undefined;
  }

  /** What the files say in a section. As in Python, [DEFAULT] feeds only the sections that some file has. */
  assignments(section: string): Map<string, Assignment> {
    const own = this.sections.get(section);
    return new Map(own && [...(this.sections.get(DEFAULT_SECTION) ?? []), ...own]);
  }

  get<Value extends SettingValue | undefined = SettingValue | undefined>(name: string): Value {
    const { section, option, declaration } = this.require(name);
    const assigned = this.assignments(section).get(option);
    if (!assigned) {
      this.refuseOtherCase(name);
      const base = { directory: this.root, env: this.env };
      const { default: fallback } = declaration;
      return (fallback === undefined ? undefined : readValue(declaration, String(fallback), base)) as Value;
    }
    const value = readValue(declaration, assigned.text, { directory: path.dirname(assigned.file), env: this.env });
    if (value === undefined) {
      const note = /^["']|\s[#;]/.test(assigned.text) ? ' Quotes, and a comment on its line, count as part of it.' : '';
      throw new UserError(`${assigned.file}:${assigned.line}: ${name} cannot be ${JSON.stringify(assigned.text)}.`, {
        hint: `It must be ${allowedValues(declaration)}.${note}`,
      });
    }
    return value as Value;
  }

  /** The options of a section that are declared by name, or set and admitted by `section.*`. */
  options(section: string): string[] {
    const declared = [...this.declarations.keys()].flatMap((name) =>
      name.startsWith(`${section}.`) ? name.slice(section.length + 1) : [],
    );
    const candidates = new Set([...this.assignments(section).keys(), ...declared]);
    return [...candidates].filter((option) => this.find(`${section}.${option}`)?.section === section);
  }

  section(name: string): Record<string, SettingValue> {
    const entries = this.options(name).map((option) => [option, this.get(`${name}.${option}`)] as const);
    return Object.fromEntries(entries.filter((entry): entry is [string, SettingValue] => entry[1] !== undefined));
  }

  refuseUnknown(section: string): void {
    for (const [option, { file, line }] of this.sections.get(section) ?? []) {
      const name = `${section}.${option}`;
      if (!this.find(name))
        throw new UserError(`${file}:${line}: there is no setting ${name}.`, {
          hint: didYouMean(name, this.declarations.keys()),
        });
    }
  }

  /** Most INI files ignore letter case, so somebody who wrote `Jobs` would not see why the default still holds. */
  refuseOtherCase(name: string): void {
    for (const [section, options] of this.sections) {
      for (const [option, { file, line }] of options) {
        const written = `${section}.${option}`;
        if (written.toLowerCase() !== name.toLowerCase() || this.find(written)) continue;
        throw new UserError(`${file}:${line}: there is no setting ${written}.`, {
          hint: `Letter case counts: write ${name}.`,
        });
      }
    }
  }

  private require(name: string): Found {
    const found = this.find(name);
    if (found) return found;
    const advice = didYouMean(name, this.declarations.keys()) ?? 'Declare it in a @SettingsProvider.';
    throw new Error(`Nobody declares the setting ${name}. ${advice}`);
  }
}
