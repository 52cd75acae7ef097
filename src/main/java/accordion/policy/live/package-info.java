/** The policy that goes on with a cell of a live test. */
@Internal
package accordion.policy.live;

import accordion.Internal;
