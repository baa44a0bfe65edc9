// The headings that help has before any driver or provider adds its own.
import type { Category } from '../declarations/options.js';

export const DEFAULT_CATEGORY = 'misc';
export const DEFAULT_PRIORITY = 50;

export const BUILT_IN_CATEGORIES: readonly Category[] = [
  { name: 'patch', title: 'Patches', description: 'Keep your changes to the upstream source.', priority: 90 },
  { name: 'vendor', title: 'Vendoring', description: "Keep copies of other people's libraries.", priority: 80 },
  { name: 'build', title: 'Building', description: 'Build and run the tree.', priority: 70 },
  { name: 'firefox', title: 'Firefox', description: 'Add your own front end to a fork of Firefox.', priority: 60 },
  { name: 'testing', title: 'Testing', description: 'Run tests and checks.', priority: 60 },
  { name: DEFAULT_CATEGORY, title: 'Other commands', priority: 20 },
  { name: 'devenv', title: 'Development environment', description: 'Set up and inspect your tools.', priority: 10 },
];
