/** From a policy's scores to a slate: exploration, sampling and propensities. */
@Internal
package accordion.policy.slate;

import accordion.Internal;
