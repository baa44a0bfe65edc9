const CODES = {
  red: 31,
  green: 32,
  blue: 34,
};

export const paint = (colour, text) => `\x1b[${CODES[colour]}m${text}\x1b[0m`;
