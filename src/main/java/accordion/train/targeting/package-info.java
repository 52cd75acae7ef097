/** Estimates what the logged recommender knew and the log does not show. */
@Internal
package accordion.train.targeting;

import accordion.Internal;
