import type { UpdateOutcome } from 'mach-forge';
import type { Job } from '../state/records.js';

const GOOD = 3;

/** An update takes the place only of one that ranks no higher. */
const OUTCOMES: Record<UpdateOutcome | 'abandoned', { rank: number; sentence: string }> = {
  passed: { rank: GOOD, sentence: 'The checks pass.' },
  unchecked: { rank: GOOD, sentence: 'It vendors cleanly, and no check is configured.' },
  'known-failures': { rank: GOOD, sentence: 'All that fails also fails without it.' },
  'intermittent-failures': { rank: GOOD, sentence: 'Some checks failed, and passed when they ran again.' },
  'no-results': { rank: 2, sentence: "The host's checks did not start, or did not end in time." },
  // It may yet turn out as badly as these two.
  pending: { rank: 1, sentence: "The host's checks have not ended." },
  'new-failures': { rank: 1, sentence: 'It has new failures.' },
  'build-failed': { rank: 1, sentence: 'It does not build.' },
  'could-not-push': { rank: 0, sentence: 'The remote refuses its commits.' },
  abandoned: { rank: 0, sentence: 'It was given up.' },
  'could-not-patch': { rank: 0, sentence: 'The local patches do not apply to it.' },
  'could-not-vendor': { rank: 0, sentence: 'It could not be vendored.' },
};

const entryOf = ({ outcome }: Job): { rank: number; sentence: string } => OUTCOMES[outcome as UpdateOutcome];

export const rankOf = (job: Job): number => entryOf(job).rank;

export const isGood = (job: Job): boolean => rankOf(job) === GOOD;

export const sentenceOf = (job: Job): string => entryOf(job).sentence;
