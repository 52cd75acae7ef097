/** When people visit, how long they stay, and whether they leave for good. */
@Internal
package accordion.model.visits;

import accordion.Internal;
