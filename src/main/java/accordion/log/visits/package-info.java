/** Holds impressions as compact columns, sorted by user and time and split into visits. */
@Internal
package accordion.log.visits;

import accordion.Internal;
