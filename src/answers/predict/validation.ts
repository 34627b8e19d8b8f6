export const FOLDS = 5;
/** More labelled rows than this hardly change the score, or the choice of the penalty. */
export const MOST_VALIDATED = 5000;
/** Weights of the L2 penalty for rows of about length 1, strongest first: 16, 4, 1, ... */
export const STRENGTHS = Array.from({ length: 9 }, (_, k) => 4 ** (2 - k));
