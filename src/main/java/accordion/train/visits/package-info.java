/** Fits when people visit, how long they stay and whether they leave. */
@Internal
package accordion.train.visits;

import accordion.Internal;
