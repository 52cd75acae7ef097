/** Plays an experiment's arms, and turns their results into intervals. */
@Internal
package accordion.experiment.runs;

import accordion.Internal;
