/** Measures a search's settings on simulated users. */
@Internal
package accordion.tune.trials;

import accordion.Internal;
