/** Learns from a live test in the log. */
@Internal
package accordion.train.live;

import accordion.Internal;
