/**
 * Probabilities of future events, by the importance sampling of Boyd, Chang, Mandt and Smyth,
 * "Probabilistic Querying of Continuous-Time Event Sequences". Equation numbers are that paper's.
 */
package accordion.query;
