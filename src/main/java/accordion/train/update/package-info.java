/** Carries a trained model over the rows that came after it. */
@Internal
package accordion.train.update;

import accordion.Internal;
