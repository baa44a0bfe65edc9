import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';
import { importDirections } from './scripts/import-directions.mjs';

export default defineConfig(
  { ignores: ['dist/', '.build-*/'] },
  { extends: [js.configs.recommended], languageOptions: { globals: globals.node } },
  { files: ['forge', '**/*.js'], languageOptions: { sourceType: 'commonjs' } },
  {
    files: ['**/*.ts'],
    extends: [typescript.configs.recommended],
    rules: { '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }] },
  },
  {
    files: ['**/*.ts'],
    ignores: ['test/**', 'docs/**'],
    extends: [typescript.configs.recommendedTypeCheckedOnly],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { forge: { rules: { 'import-directions': importDirections } } },
    rules: {
      'forge/import-directions': 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  {
    files: ['lib/**'],
    rules: {
      'no-restricted-syntax': [
        'error',
        { selector: 'Decorator', message: 'Commands are declared in commands/.' },
        {
          selector:
            ':matches(MemberExpression[object.name=/^(context|process)$/], MemberExpression[object.property.name="context"]) > .property[name="stdout"], CallExpression > .callee[object.name="stdout"][property.name="write"]',
          message: 'A library gives its result back, and a provider shows it.',
        },
      ],
    },
  },
  { files: ['test/**'], languageOptions: { globals: globals.jest } },
);
