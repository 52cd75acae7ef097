/**
 * The terms that are a weighted sum of covariates. One fit serves them all, so a new one is a file
 * here and a line in {@link accordion.model.response.linear.LinearTerms}.
 */
@Internal
package accordion.model.response.linear;

import accordion.Internal;
