/**
 * Searches a policy's parameters, by multi-task Bayesian optimisation and by importance sampling.
 * Start from {@link accordion.tune.Tuner}. Inside, every parameter is mapped to the unit interval.
 */
package accordion.tune;
