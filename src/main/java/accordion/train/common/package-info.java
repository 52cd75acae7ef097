/** What the fits share: their context, the checkpoint, examples and early stopping. */
@Internal
package accordion.train.common;

import accordion.Internal;
