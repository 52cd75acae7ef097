/** Fits what the logged recommenders show. */
@Internal
package accordion.train.imitator;

import accordion.Internal;
