/** Logistic regression beside random effects, with priors that the evidence chooses. */
@Internal
package accordion.train.regression;

import accordion.Internal;
