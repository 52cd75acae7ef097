/** What the runs of an experiment share, and where they are played. */
@Internal
package accordion.experiment.plan;

import accordion.Internal;
