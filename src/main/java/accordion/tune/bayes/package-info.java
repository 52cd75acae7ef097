/** Bayesian optimisation: the acquisition functions, and the steps of the search. */
@Internal
package accordion.tune.bayes;

import accordion.Internal;
