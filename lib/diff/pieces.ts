// The text of a patch before it is joined, so that a large part is written once, straight into its place.

/** A string is latin1. The other form is a buffer, or what makes its bytes only when it is copied. */
export type Piece = string | { readonly length: number; copy(target: Buffer, at: number): unknown };

export const lengthOf = (pieces: readonly Piece[]): number => pieces.reduce((sum, { length }) => sum + length, 0);

export function joinPieces(pieces: readonly Piece[]): Buffer {
  const bytes = Buffer.allocUnsafe(lengthOf(pieces));
  let at = 0;
  for (const piece of pieces) {
    if (typeof piece === 'string') bytes.write(piece, at, 'latin1');
    else piece.copy(bytes, at);
    at += piece.length;
  }
  return bytes;
}
