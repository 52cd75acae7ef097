/** Past predictions beside their live results, and what they say of the next one. */
@Internal
package accordion.experiment.record;

import accordion.Internal;
