/** Fits the further responses, and their effect on returning. */
@Internal
package accordion.train.outcomes;

import accordion.Internal;
