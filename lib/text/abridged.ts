/** For a message that quotes the input, where one line may be of any length. It keeps both ends. */
export const abridged = (text: string, most: number = 200): string =>
  text.length <= most ? text : `${text.slice(0, most / 2)}…${text.slice(-most / 2)}`;
