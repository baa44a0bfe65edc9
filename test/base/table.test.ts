import { formatTable } from 'mach-forge';

test('columns line up after wide characters, and after accents as macOS stores them', () => {
  const rows = ['日本', 'cafe\u0301', 'abcde'].map((name) => [name, '|']);
  expect(formatTable(rows)).toBe('日本   |\ncafe\u0301   |\nabcde  |\n');
});
