/** Lines tables of features and context up with the log, and fits the feature network. */
@Internal
package accordion.train.features;

import accordion.Internal;
