/** Tries to tell simulated users from real ones. */
@Internal
package accordion.evaluate.realism;

import accordion.Internal;
