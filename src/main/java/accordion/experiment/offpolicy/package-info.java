/** Importance weights of a policy on a log of another, and the sums behind its estimates. */
@Internal
package accordion.experiment.offpolicy;

import accordion.Internal;
