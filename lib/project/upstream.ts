// What a kind of upstream may supply. Commands and libraries ask an `Upstream`, and never which kind it is.
import type { CommandContext, LintRule } from 'mach-forge';
import type { GenericSchema } from 'valibot';
import type { FileState } from '../files/file-state.js';
import { type StampList, Stamps } from '../files/stamps.js';
import type { Plan } from '../transaction/plan.js';
import type { Check } from './check.js';
import type { Config } from './config.js';

export type Source =
  | { kind: 'git'; url: string; ref: string }
  | { kind: 'local'; path: string }
  | {
      kind: 'url';
      url: string;
      /** A SHA256SUMS file, and the name by which that knows the archive. */
      sums?: { url: string; name: string };
      /** Looks for a copy that another tool has downloaded. */
      findCopy?: () => Promise<string | undefined>;
    };

/** Files of the engine that a tool writes, and that so belong in no patch. */
export interface ToolFiles {
  /** Their class in `status`. */
  name: string;
  heading: string;
  has: (file: string) => boolean;
  /** Whether it may write some lines in this file of upstream's. */
  hasLinesIn?: (file: string) => boolean;
  /** Refuses, or warns, when `export-all` would take these. */
  objectToExport: (context: CommandContext, files: readonly string[]) => void;
}

export interface ToolWork {
  /** Cheap: whether a tool may have written in this file of the engine. */
  mayHave: (file: string) => boolean;
  /**
   * The file as it would be had no tool written in it. The very same object if none has; `undefined` for a file that a
   * tool made, that nobody has edited, and that no version has.
   *
   * @param versions What upstream and then each patch make of the file, oldest first. A line that one of them has is
   *   not a tool's.
   */
  without: (file: string, onDisk: FileState, versions: readonly (FileState | undefined)[]) => FileState | undefined;
}

export interface UpstreamRule extends LintRule {
  /** A file has at most one finding of it, which names the lines of the others. */
  isOnceAFile?: boolean;
}

export type UpstreamRules = Record<string, UpstreamRule>;

export interface InstalledOptions {
  /** The product's program or directory. Default: it is searched for. */
  path: string | undefined;
  args: readonly string[];
  watch: boolean;
  headless: boolean;
  screenshot: string | undefined;
  noStart: boolean;
  /** Is given what was carried over, as plain data, each time that it changes. */
  show: (carried: object) => void;
}

export interface Upstream {
  config: Config;
  /** The one that the fork is meant for. */
  version: string;

  // Where its source comes from.
  source: (root: string) => Source;
  /** Tells two upstreams apart that have the same version. */
  place?: string;
  /** Of its archive, wherever that is taken from. */
  sha256?: string;
  /** The engine's branch. */
  branch: string;
  /** The engine's remote, where the source is no git repository. */
  origin?: string;
  /** Warns if the tree that has arrived is not the one that was asked for. */
  afterDownload: (context: CommandContext) => void;

  // What `setup` writes, beside the config.
  newFiles: Readonly<Record<string, string>>;
  ignored: readonly string[];

  // What tools own. The first that has a file owns it.
  toolFiles: (root: string) => readonly ToolFiles[];
  toolWork: (root: string) => Promise<ToolWork>;
  /** For `doctor`: writes the tools' files anew, and has `show` show the plan. */
  repairToolFiles: (context: CommandContext, dryRun: boolean, show: (plan: Plan) => void) => Promise<void>;
  /** For `status`: warns of what is amiss with these new files of the engine. */
  reviewNewFiles: (context: CommandContext, files: readonly string[]) => Promise<void>;

  // Its lint rules.
  lintRules: (root: string) => Promise<UpstreamRules>;
  /** Modules are imported from where they are packaged, so only their base names can be compared. */
  importsByName: boolean;
  /** In a terminal, an export offers to add the licence notice to new files. */
  offersNotices: boolean;

  // Its checks for `doctor`.
  checks: (context: CommandContext) => Promise<Check[]>;
  /** An engine that was downloaded must stay on its branch. */
  needsBranch: boolean;

  // Building.
  /** Its tree always has a mach, which builds into `obj-*`. */
  hasMach: boolean;
  /** Comes before `mach bootstrap`, and gives that its first arguments. */
  beforeBootstrap: (context: CommandContext) => Promise<string[]>;
  /** Writes into the engine what the tree's tool needs for a job, such as `build`. */
  prepare: (context: CommandContext, job: string) => Promise<void>;
  /** Stamps the project's files that `prepare` reads, beside the config. */
  stampInputs: (root: string, stamps: Stamps) => StampList;
  /** Runs the fork's changes on a product that somebody else has compiled. */
  runInstalled: (context: CommandContext, options: InstalledOptions) => Promise<void>;
}

/** What it takes to tell the user's edits from all else in the engine. */
export type Tooling = Pick<Upstream, 'version' | 'toolWork'>;

export interface UpstreamKind<Own extends Config = Config> {
  /** Of the whole config. */
  schema: GenericSchema<Own>;
  /** What a config that forge writes must satisfy besides. One that is read may have faults which only a download meets. */
  schemaToWrite?: GenericSchema;
  /** Where it differs from the defaults in kinds.ts. */
  describe(config: Own): Pick<Upstream, 'version' | 'source'> & Partial<Upstream>;
  /** Those of its lint rules that a fork of another kind may turn on. */
  lendRules?(config: Config): Promise<UpstreamRules>;
}

/** Gives the function that tells which tool writes a file. */
export function toolClassifier(root: string, { toolFiles }: Upstream): (file: string) => ToolFiles | undefined {
  const tools = toolFiles(root);
  return (file) => tools.find(({ has }) => has(file));
}
