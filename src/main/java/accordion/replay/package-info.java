/** Plays a log through a model, for training, evaluation and off-policy estimates. */
@Internal
package accordion.replay;

import accordion.Internal;
