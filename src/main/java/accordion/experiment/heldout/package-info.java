/** Reads a ranker's lift from held-out rows, with no model, and the model's error from that. */
@Internal
package accordion.experiment.heldout;

import accordion.Internal;
