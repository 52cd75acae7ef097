/** Fits the response model of format 1, which the paper's settings keep. */
@Internal
package accordion.train.selection;

import accordion.Internal;
