/** Plays the arms of an experiment under the posterior, and turns the runs into intervals. */
@Internal
package accordion.experiment.inference;

import accordion.Internal;
