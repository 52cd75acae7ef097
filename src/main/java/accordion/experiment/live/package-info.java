/** Results of live A/B tests. */
@Internal
package accordion.experiment.live;

import accordion.Internal;
