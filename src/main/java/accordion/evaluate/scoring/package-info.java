/** Held-out scores, baselines, forecasts and the verdict on them. */
@Internal
package accordion.evaluate.scoring;

import accordion.Internal;
