/** Comparisons and sweeps: their decisions, and the reasons for those. */
@Internal
package accordion.experiment.runs;

import accordion.Internal;
