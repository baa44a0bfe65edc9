/** What to do where a patch does not plainly say what comes of it. */
export interface Doubts {
  warn?: (line: number, message: string) => void;
  /** Nobody has said which tool it is for. Where git's rules fail or give another tree, those of GNU patch decide. */
  prefersGnu?: boolean;
}

export const verdict = ({ prefersGnu }: Doubts): string => `forge does as ${prefersGnu ? 'GNU patch' : 'git'} does.`;
