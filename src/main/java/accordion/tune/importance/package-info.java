/** Searches that reweight one randomised run to judge many settings. */
@Internal
package accordion.tune.importance;

import accordion.Internal;
