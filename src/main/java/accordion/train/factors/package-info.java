/** Fits users' and items' factors, with their posteriors, to responses and to exposure. */
@Internal
package accordion.train.factors;

import accordion.Internal;
