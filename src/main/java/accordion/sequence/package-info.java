/**
 * Hawkes and neural Hawkes models of typed event sequences. Both are a {@link
 * accordion.sequence.PointProcess}, which is all that scoring, sampling and queries need.
 */
package accordion.sequence;
