/** Puts the fits together, in order, into a simulator. */
@Internal
package accordion.train.pipeline;

import accordion.Internal;
